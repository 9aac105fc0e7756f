"""Both ends of the keyed link, with no I/O. A box loads only its own end, from `keyed`. See docs/link.md."""

from eewbox import keyed
from eewbox.keyed import CHALLENGE_MS as CHALLENGE_MS
from eewbox.keyed import MAGIC as MAGIC
from eewbox.keyed import MAX_PAYLOAD as MAX_PAYLOAD
from eewbox.keyed import NONCE_BYTES as NONCE_BYTES
from eewbox.keyed import OVERDUE_MS as OVERDUE_MS
from eewbox.keyed import TIMELY_MS as TIMELY_MS
from eewbox.keyed import BoxEnd as BoxEnd
from eewbox.keyed import Hmac as Hmac
from eewbox.keyed import Rejected as Rejected
from eewbox.keyed import hello as hello


def read_hello(text: bytes) -> tuple[str, ...]:
    """The stations that a hello names in its first line. Raises Rejected."""
    words = text.split(b"\n")[0].split()
    if len(text) > MAX_PAYLOAD or words[:1] != [b"STATIONS"] or not all(w.isdigit() for w in words[1:]):
        raise Rejected("its hello cannot be read")
    return tuple(word.decode() for word in words[1:])


def _read_area(text: bytes) -> str | None:
    """Any other line is left for later versions, and a box whose area is unclear is sent every row."""
    named = [line[len(b"AREA ") :] for line in text.split(b"\n") if line.startswith(b"AREA ")]
    return named[0].decode() if len(named) == 1 and len(named[0]) == 3 and named[0].isdigit() else None


class GatewayEnd(keyed.End):
    """One connection at the gateway. `key` is the setting's hexadecimal; `nonce` is fresh from os.urandom.

    Write `greeting`. Pass whatever arrives to `receive`, and write what it returns. Once `stations` is not
    None the box is genuine: write `seal(a heartbeat + everything in force)`, then `seal` of each later piece.
    """

    def __init__(self, key: str, nonce: bytes) -> None:
        super().__init__(key, nonce, False)
        self.stations: tuple[str, ...] | None = None
        self.area: str | None = None  # the only one whose row the box reads, if it has said so

    def receive(self, data: bytes) -> bytes:
        """The answers to the box's challenges, to be queued behind all that was sealed. Raises Rejected."""
        answers = []
        for kind, payload in self.frames(data):
            if self.stations is None:
                text = bytes(payload) if kind == keyed.HELLO else b""
                self.stations, self.area = read_hello(text), _read_area(text)
            elif kind == keyed.CHALLENGE and self.sent:
                answers.append(self.frame(keyed.ANSWER, b""))
        return b"".join(answers)

    def seal(self, data: bytes) -> bytes:
        """Frames that carry `data`, of any length. Every result must be written, in order."""
        if self.stations is None:
            raise ValueError("the box has not said hello")
        # The first call answers the hello, but only with its last frame: a go-between that lets just the
        # beginning through must not make the box feel well.
        last_kind = keyed.DATA if self.sent else keyed.ANSWER
        frames = []
        for at in range(0, len(data) or 1, MAX_PAYLOAD):
            kind = keyed.DATA if at + MAX_PAYLOAD < len(data) else last_kind
            frames.append(self.frame(kind, data[at : at + MAX_PAYLOAD]))
        return b"".join(frames)
