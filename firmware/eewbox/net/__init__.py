"""Wi-Fi, and the protocols over it. None of them ever waits. `network` loads those that the settings use."""
