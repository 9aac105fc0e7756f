"""A bulletin as the ledger takes it: its code telegrams, and what they have no room for."""

import re
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from eewbox import telegram
from eewbox.framing import BODY, Damaged, Framer
from eewbox.telegram import Report, Telegram
from eewbox_host.telegrams import compose
from eewbox_host.telegrams.message import Message

FORECASTS, WARNINGS, TSUNAMI, NOTICES = TOPICS = ("forecasts", "warnings", "tsunami", "notices")
EEW = (FORECASTS, WARNINGS)

TSUNAMI_TYPE, OBSERVED_TYPE = "71", "75"
TSUNAMI_WARNING = "VTSE41"  # the type that every tsunami feed carries
MAX_CODE_BYTES = 128 * 1024  # what fits in a telegram's 35 parts

# The topics that are incomplete without a bulletin of this type. A forecast can carry a warning.
_TOPICS = (
    (re.compile("VXSE4[01345]"), EEW),
    (re.compile("VTSE(?!52)"), (TSUNAMI,)),
    (re.compile("VYSE[56]0|VFVO(5[0456]|70)"), (NOTICES,)),
)
# The same for a bulletin with no type code and a title that is new.
_TOPICS_BY_WORD = (("緊急地震速報", EEW), ("津波", (TSUNAMI,)))
_TEXT = re.compile(rb"[ -~]*")  # a control character would reach MicroPython's console on a USB link


def topics_of(type_code: str | None) -> tuple[str, ...]:
    """A bulletin of unknown type could be anything."""
    if not type_code:
        return TOPICS
    return next((topics for pattern, topics in _TOPICS if pattern.match(type_code)), ())


def read(data: bytes) -> list[Telegram]:
    """Code telegrams, their parts joined. Raises Damaged."""
    framer, messages = Framer(MAX_CODE_BYTES), []
    for code in [*framer.feed(data), *framer.end()]:
        if isinstance(code, Damaged):
            raise code
        if not _TEXT.fullmatch(code):
            raise Damaged("code", "it holds something other than printable ASCII")
        messages.append(telegram.decode(code[: BODY - len("C11 ")] + b"C11 " + code[BODY:]))
    return messages


@dataclass(frozen=True)
class Quake:
    """What tells one observed earthquake from another, where the source gives no event ID."""

    minute: int  # in which it was detected
    areas: frozenset[str]  # where it was felt
    position: tuple[float, float] | None = None
    magnitude: float | None = None


@dataclass(frozen=True)
class Bulletin:
    data: bytes  # the code telegrams that it would be if there were no other bulletin
    type: str | None = None  # such as VTSE41
    event_ids: frozenset[str] = frozenset()  # empty where the source gives none
    unread: tuple[str, ...] = ()  # the topics in which it says something that could not be understood
    lifted: frozenset[str] = frozenset()  # tsunami: the coasts that it names with no grade
    floors: frozenset[str] = frozenset()  # tsunami: the coasts whose grade may be higher than their row's
    quake: Quake | None = None
    correction: bool = False
    time: int = 0  # Control/DateTime, for a bulletin that may have no telegram

    @cached_property
    def messages(self) -> list[Telegram]:
        """Raises Damaged."""
        return read(self.data)

    @property
    def sent(self) -> int:
        return self.messages[0].issued if self.messages else self.time

    @property
    def from_satellite(self) -> bool:
        return self.data.endswith(b"QZSS 9999=\n")

    @property
    def report(self) -> Report | None:
        """Its Earthquake Early Warning, if it is one."""
        return next((message for message in self.messages if isinstance(message, Report)), None)


def from_message(message: Message, type_code: str | None = None) -> Bulletin:
    """`type_code` is what the transport called it."""
    content = message.content
    type_code = content["type"] or type_code
    coasts = content.get("coasts", ())
    return Bulletin(
        message.for_box(),
        type_code,
        frozenset((content.get("event_id") or "").split()),
        _unread(message, type_code) if content["status"] == "live" else (),
        frozenset(coast["code"] for coast in coasts if coast["grade"] in ("none", "lifted", "forecast")),
        frozenset(coast["code"] for coast in coasts if coast.get("grade_unread")),
        _quake(message),
        content.get("correction", False),
        _seconds(content.get("sent") or content["issued"]),
    )


def _unread(message: Message, type_code: str | None) -> tuple[str, ...]:
    content = message.content
    if not content["kind"] and not type_code:
        return next((topics for word, topics in _TOPICS_BY_WORD if word in content["title"]), ())
    new_keyword = content["kind"] == "nankai" and content["extra"] and not message.for_box()
    new_grade = any(coast.get("grade_unread") for coast in content.get("coasts", ()))
    return topics_of(type_code) if not content["kind"] or new_keyword or new_grade else ()


def _quake(message: Message) -> Quake | None:
    content = message.content
    if content["kind"] != "quake" or not (detected := content.get("detected") or content.get("origin")):
        return None
    source = content["hypocenter"]
    return Quake(
        _seconds(detected) // 60,
        frozenset(area["code"] for area in content.get("areas", ())),
        None if source["latitude"] is None else (source["latitude"], source["longitude"]),
        source["magnitude"],
    )


def _seconds(time: str) -> int:
    return compose.seconds(datetime.fromisoformat(time))
