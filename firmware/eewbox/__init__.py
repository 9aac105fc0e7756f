"""The box's firmware. Bytes reach the buzzer through framing, telegram, alert and panel; box joins them."""

__version__ = "0.1.0"
