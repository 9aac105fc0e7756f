"""Files into messages, and messages into telegrams or text."""
