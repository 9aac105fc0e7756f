"""Moves recorded telegrams to the present, and marks them as drills."""

import secrets

from eewbox import heartbeat, jst
from eewbox.framing import BODY, Damaged, Framer
from eewbox.telegram import read_time
from eewbox.translate import compose
from eewbox_host.telegrams import scanning

_AS_DRILL = {"00": "01", "10": "11"}
_NOTICES = ("71", "72", "73", "74", "75")


class Retimer:
    """One run: an earthquake keeps one new ID throughout, and has another in the next run."""

    def __init__(self, live: bool) -> None:
        self._live = live
        self._event_ids: dict[str, str] = {}

    def move(self, data: bytes, seconds: int) -> bytes:
        """These telegrams, later by so many seconds. Heartbeats and commands are left out."""
        moved = b""
        for code in Framer(scanning.MAX_CODE).feed(data):
            if isinstance(code, Damaged):
                raise code
            kind, office, status, issued = code[:BODY].decode().split()[:4]
            if office == heartbeat.OFFICE and kind >= heartbeat.TYPE and kind not in _NOTICES:
                continue
            status = status if self._live else _AS_DRILL.get(status, status)
            tokens = code[BODY:].decode("ascii", "replace").split()
            body = [
                self._token(before, token, seconds)
                for before, token in zip(["", *tokens], tokens, strict=False)
            ]
            group = f"{kind} {office} {status} {_later(issued, seconds)}"
            moved += compose.split(group, "".join(token + " " for token in body))
        return moved

    def _token(self, before: str, token: str, seconds: int) -> str:
        """No other token has the shape of a time or an ID. One that is damaged stays so, for the box to find."""
        if len(token) == 16 and token.startswith("ND") and token[2:].isdigit():
            # JMA's IDs begin with the year, so not even a live cancel can end a real earthquake.
            return self._event_ids.setdefault(token, f"ND9{secrets.randbelow(10**13):013}")
        try:
            if len(token) == 12:
                return _later(token, seconds)
            if len(token) == 6 and len(before) == 5 and before.startswith("S"):  # a row's time of day
                return _later("500101" + token, seconds % jst.DAY)[6:]
        except Damaged:
            pass
        return token


def _later(stamp: str, seconds: int) -> str:
    return jst.stamp(read_time("time", stamp.encode()) + seconds)
