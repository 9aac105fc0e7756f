"""Wi-Fi, and the protocols over it. None of them ever waits. `network` loads those that the settings use."""


def numeric_address(host: str) -> str | None:
    """The IPv4 address of a host that needs no DNS."""
    host = host.lower().rstrip(".")
    parts = ("127.0.0.1" if host == "localhost" else host).split(".")
    numbers = [str(int(part)) for part in parts if part.isdigit() and int(part) < 256]
    return ".".join(numbers) if len(numbers) == len(parts) == 4 else None
