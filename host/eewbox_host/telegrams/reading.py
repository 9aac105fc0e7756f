"""Files, folders and standard input into telegrams. What cannot be read is refused, and the rest goes on."""

import io
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from datetime import datetime
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import NamedTuple, cast

from eewbox import heartbeat
from eewbox.framing import BODY, Damaged, Framer
from eewbox.telegram import is_prose
from eewbox.translate import compose
from eewbox_host.errors import Refused
from eewbox_host.telegrams import bulletins_2003, code_content, encoding, qzss, scanning
from eewbox_host.telegrams.compose import seconds
from eewbox_host.telegrams.ledger.bulletin import TSUNAMI_TYPE, Bulletin, from_message
from eewbox_host.telegrams.ledger.identity import Identity
from eewbox_host.telegrams.message import Message

Refuse = Callable[[str], None]

_GROUP = BODY - len(" C11 ")  # the basic group, without its part count
_SINGLE = re.compile(rb"\d\d \d\d \d\d \d{12} C11 ")
_FORECAST = re.compile(
    rb"TSU (\d{3} G[1-3] [!-~]{1,12} [!-~]{1,12} ){0,200}"
)  # any other is the box's to judge
_NOT_TELEGRAMS = (".tsv", ".md", ".toml", ".ini", ".db")  # passed over in a folder, like hidden files


class Delivery(NamedTuple):
    """One telegram or bulletin, as a box is to get it."""

    place: str  # the file and the line
    issued: int  # see eewbox.jst
    data: bytes  # code telegrams; empty for a bulletin that is nothing to a box
    bulletin: Bulletin | None = None  # for a notice, until `in_context` has set it beside the others


class _Code(NamedTuple):
    place: str
    code: bytes  # its parts joined
    text: str


class _Xml(NamedTuple):
    place: str
    xml: str


class _Heard(NamedTuple):
    place: str
    heard: scanning.Heard


def decode_text(data: bytes) -> str:
    """The text of a whole file, however it was saved. Raises Refused."""
    text = ""
    for block in encoding.blocks(io.BufferedReader(io.BytesIO(data))):  # type: ignore[type-var,unused-ignore]
        text += block
        if len(text) > scanning.MAX_DOCUMENT:
            raise Refused(f"it is longer than the limit of {scanning.MAX_DOCUMENT:,} characters")
    return text


def messages(paths: Sequence[str | Path], refuse: Refuse) -> Iterator[Message]:
    """Everything that the files say, with every row checked."""
    log = qzss.Log()
    for item in _Stream(refuse).read(_files(paths, refuse)):
        try:
            if not isinstance(item, _Heard):
                yield _message(item)
            elif report := log.read(item.heard):
                yield Message(log.content(report), partial(log.telegram, report))
        except (Damaged, Refused) as error:
            refuse(_refusal(item.place, error))


def deliveries(paths: Sequence[str | Path], refuse: Refuse) -> Iterator[Delivery]:
    """What to play to a box: files in the order given, and a folder's telegrams by their issue times."""
    return in_context(_in_order(paths, refuse))


def _in_order(paths: Sequence[str | Path], refuse: Refuse) -> Iterator[Delivery]:
    for is_folder, group in groupby(paths, lambda path: str(path) != "-" and Path(path).is_dir()):
        found = _deliveries(_files(list(group), refuse), refuse)
        yield from sorted(found, key=lambda delivery: delivery.issued) if is_folder else found


def deliveries_of(name: str, data: bytes, refuse: Refuse) -> Iterator[Delivery]:
    """Those of a file that is already in memory, to be put in order and given to `in_context`."""
    return _deliveries([(name, lambda: io.BufferedReader(io.BytesIO(data)))], refuse)  # type: ignore[type-var,unused-ignore]


def in_context(found: Iterable[Delivery]) -> Iterator[Delivery]:
    """As a gateway would tell them: a cancel ends only its own event, and a forecast has every event's coasts."""
    identity = Identity()
    for place, issued, data, bulletin in found:
        if bulletin and bulletin.messages:
            first = bulletin.messages[0]
            data = identity.take(bulletin)
            if first.type == TSUNAMI_TYPE and first.status != "test":
                # A bulletin that is no news goes as it is, for the box to say so.
                dated = identity.forecasts[first.status].dated
                issued = dated if data and dated > first.issued else issued
                data = data or (b"" if bulletin.from_satellite else bulletin.data)  # which is only a part
        yield Delivery(place, issued, data)


_File = tuple[str, Callable[[], AbstractContextManager[io.BufferedReader]]]  # its name, and how to open it


def _files(paths: Sequence[str | Path], refuse: Refuse) -> Iterator[_File]:
    for path in map(Path, paths):
        if str(path) == "-":
            yield "standard input", lambda: nullcontext(cast(io.BufferedReader, sys.stdin.buffer))
            continue
        files = [path]
        if path.is_dir():
            files = [file for file in sorted(path.rglob("*")) if file.is_file() and not _is_aside(file, path)]
            if not files:
                refuse(f"{path}: no files in this folder")
        for file in files:
            yield str(file), partial(_open, file)


def _open(file: Path) -> io.BufferedReader:
    return file.open("rb")


def _is_aside(file: Path, folder: Path) -> bool:
    hidden = any(name.startswith((".", "__MACOSX")) for name in file.relative_to(folder).parts)
    return hidden or file.suffix.lower() in _NOT_TELEGRAMS or file.stem.upper() == "README"


def _deliveries(files: Iterable[_File], refuse: Refuse) -> Iterator[Delivery]:
    log = qzss.Log()
    for item in _Stream(refuse).read(files):
        try:
            if isinstance(item, _Heard):
                if (report := log.read(item.heard)) and (data := log.telegram(report)):
                    bulletin = Bulletin(data)
                    due = log.heard_at(report) if bulletin.report else report.issued
                    yield Delivery(item.place, due, data, bulletin)
                continue
            # A box checks only its own row, so a report goes to it with no more than the heading checked.
            if isinstance(item, _Code) and item.code[:2].decode() not in bulletins_2003.TYPES:
                decoded, data = code_content.decode(item.code), _in_parts(item.code)
                is_forecast = decoded.type == TSUNAMI_TYPE and _FORECAST.fullmatch(item.code, BODY)
                log.follows(decoded.issued)
                yield Delivery(item.place, decoded.issued, data, Bulletin(data) if is_forecast else None)
            else:
                message = _message(item, refuse)
                issued = seconds(datetime.fromisoformat(message.content["issued"]))
                log.follows(issued)
                yield Delivery(item.place, issued, message.for_box(), from_message(message))
        except (Damaged, Refused) as error:
            refuse(_refusal(item.place, error))


def _message(item: _Code | _Xml, refuse_row: Refuse | None = None) -> Message:
    if isinstance(item, _Xml):
        from eewbox_host.telegrams.xml import bulletin  # only now: it is the slowest part to load

        return bulletin.read_text(
            item.xml, refuse_row and (lambda cause: refuse_row(f"{item.place}: {cause}"))
        )
    decoded = code_content.decode(item.code)
    if decoded.type in bulletins_2003.TYPES:
        return bulletins_2003.read(decoded, item.text)
    return Message(code_content.content(decoded), partial(_in_parts, item.code))


def _in_parts(code: bytes) -> bytes:
    try:
        return compose.split(code[:_GROUP].decode(), code[BODY:].decode())
    except ValueError:
        raise Damaged("length", "it does not fit in a telegram's parts") from None


def _is_prose(code: str) -> bool:
    return not code.isascii() and len(code) > BODY and is_prose(code.encode())


def _refusal(place: str, error: Exception) -> str:
    return f"{place}: {': '.join(error.args)}"


class _Stream:
    """Several files as one stream, so that a split telegram may span them."""

    def __init__(self, refuse: Refuse) -> None:
        self._refuse = refuse
        self._framer = Framer(scanning.MAX_CODE)
        self._split_place = ""  # of the latest part whose code goes on
        self._held: _Code | None = None  # a whole code, with more of its text to come

    def read(self, files: Iterable[_File]) -> Iterator[_Code | _Xml | _Heard]:
        for name, open_file in files:
            try:
                with open_file() as file:
                    yield from self._read_file(name, file)
            except OSError as error:
                self._refuse(f"{name}: {error.strerror or error}")
            except Refused as error:
                self._refuse(f"{name}: {error}")
        yield from self._release()
        for damage in self._framer.end():
            self._refuse(_refusal(self._split_place, damage))

    def _read_file(self, name: str, file: io.BufferedReader) -> Iterator[_Code | _Xml | _Heard]:
        found, heartbeats = False, f"{heartbeat.TYPE} {heartbeat.OFFICE} "
        for piece in scanning.scan(encoding.blocks(file)):
            place = f"{name}: line {piece.line}"
            if isinstance(piece, scanning.Document):
                yield from self._release()
                yield _Xml(place, piece.xml)
            elif isinstance(piece, scanning.Heard):
                yield from self._release()
                yield _Heard(place, piece)
            elif piece.code.startswith(heartbeats) or _is_prose(piece.code):
                continue  # a recorded link's clock, or JMA's prose form, which is not code
            else:
                yield from self._take(place, piece)
            found = True
        if not found:
            raise Refused("no code telegram or JMA XML in this file")

    def _take(self, place: str, part: scanning.Part) -> Iterator[_Code]:
        if not part.code:
            self._refuse(f"{place}: basic group: the telegram that ends here has none, or a damaged one")
            return
        if not part.whole:
            cause = "cut off before 9999" if len(part.code) < scanning.MAX_CODE // 2 else "too long"
            self._refuse(f"{place}: end: {cause}")
            return
        code, held = part.code.encode("ascii", "replace"), self._held
        if held and len(code) < BODY and code[:_GROUP] == held.code[:_GROUP]:
            found: list[bytes | Damaged] = [held.code]
            place, text, self._held = held.place, f"{held.text}\n{part.text}", None
        else:
            yield from self._release()
            found, text = self._join(code), part.text
        for whole in found:
            if isinstance(whole, Damaged):
                self._refuse(_refusal(place, whole))
            elif part.code[BODY - 3] == "1":
                yield _Code(place, whole, text)
            else:
                self._held = _Code(place, whole, text)
        if not found:
            self._split_place = place

    def _join(self, part: bytes) -> list[bytes | Damaged]:
        """Until a split telegram has been seen, one in a single part needs no second framing."""
        if not self._split_place and _SINGLE.match(part) and len(part) < scanning.MAX_CODE:
            return [part + b" "]
        return self._framer.feed(part + b" 9999= ")

    def _release(self) -> Iterator[_Code]:
        """The code of a telegram is whole even if the rest of its text never came."""
        held, self._held = self._held, None
        if held:
            yield held
