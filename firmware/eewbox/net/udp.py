"""One question over UDP, whose answer is looked for and never waited for."""

import socket

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_MAX_BYTES = const(512)


class Question:
    """Raises OSError if it cannot be sent."""

    def __init__(self, ip: str, port: int, packet: bytes, anyone_may_answer: bool = False) -> None:
        _, _, _, _, address = socket.getaddrinfo(ip, port)[0]  # of a number, so it does not block
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._socket.setblocking(False)
            if anyone_may_answer:
                self._socket.sendto(packet, address)
            else:
                self._socket.connect(address)
                self._socket.send(packet)
        except OSError:
            self.close()
            raise

    def reply(self) -> bytes:
        """The next packet that has come, or nothing."""
        try:
            return self._socket.recv(_MAX_BYTES)
        except OSError:
            return b""

    def close(self) -> None:
        self._socket.close()
