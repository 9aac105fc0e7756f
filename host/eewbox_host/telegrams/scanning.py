"""Finds the code telegrams, XML documents and GNSS sentences in a file's text, each with its line."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from eewbox_host.errors import Refused

MAX_CODE = 262_144  # characters in one code telegram
MAX_DOCUMENT = 8_000_000  # characters in one XML document
MAX_GAP = 16_000_000  # characters of anything else between two of them
_OVERLAP = 512  # more than any match below, so that none is lost between two blocks

# \d and \s take in full-width digits and spaces.
_GROUP = r"(?P<group>\d\d\s{1,80}\d\d\s{1,80}\d\d\s{1,80}\d{12}\s{1,80}[CcＣｃ]\w[01０１](?=\s))"
_XML = r"(?P<xml><(?:\?xml\s|!DOCTYPE\s|(?:[\w.-]{1,40}:)?Report[\s>]))"
_NINES = r"[9９](?<=\s.)[9９]{3}"
# A GNSS module's sentence, or a satellite's message as 63 digits that open with one of its preambles.
# One of JMA's (type 43) is found though it is cut short, padded or coloured, so that it is not lost without a word.
_BARE = r"(?<![0-9A-Z])(?:53|9A|C6)[0-9A-F]{61}|(?<![0-9A-LN-Z])(?:53|9A|C6)A[C-F][0-9A-F]{30,60}"
_GNSS = rf"(?P<gnss>(?i:\$(?:QZQSM|G[A-Z]RMC|G[A-Z]ZDA),|(?:{_BARE})(?![0-9A-Z])))"
_START = re.compile(rf"(?=[\d<$Cc])(?:{_GROUP}|{_XML}|(?P<end>{_NINES}[=＝])|{_GNSS})")
_GNSS_END = re.compile(r"[\n$]")
_LONGEST_LINE = 400  # of a log, from such a sentence on
_NEXT = re.compile(rf"{_GROUP}|{_XML}")
_CODE_END = re.compile(rf"{_NINES}[\s=＝\x03]")
_TEXT_END = re.compile(rf"(?P<end>=(?=[\n\x03]))|{_GROUP}|{_XML}")
_DOCUMENT_END = re.compile(r"<(?:(?P<end>/(?:[\w.-]{1,40}:)?Report\s{0,80}>)|\?xml\s)")
_MAY_RESTART = re.compile(r"[CcＣｃ<](?:(?<=<)|\w[01０１]\s)")  # far quicker to rule out than _NEXT
_DASHES = str.maketrans(dict.fromkeys("−‐‑–—―ー", "-"))


class Part(NamedTuple):
    """One part of a code telegram. With no `code`, it is an end whose beginning is damaged."""

    line: int
    code: str  # from the basic group on, in capitals and single spaces, without the 9999
    whole: bool  # it reached its 9999
    text: str = ""  # the Japanese that follows the code


class Document(NamedTuple):
    line: int
    xml: str


class Heard(NamedTuple):
    """What a GNSS module printed."""

    line: int
    text: str  # to the end of its line, or to the next sentence
    prefix: str  # what a log put before it


class _Cursor:
    """A position in a text that arrives in blocks. What lies behind it is let go."""

    def __init__(self, blocks: Iterator[str]) -> None:
        self._blocks = blocks
        self._ended = False
        self.text = "\n"
        self.at = 1
        self.line = 1

    def find(self, pattern: re.Pattern[str], limit: int, skip: int = 0) -> re.Match[str] | None:
        """The next match, read from as many blocks as it takes, unless the text or the limit ends first."""
        while not (match := pattern.search(self.text, self.at + skip)):
            ahead = len(self.text) - self.at
            if self._ended or ahead > limit:
                return None
            skip = max(skip, ahead - _OVERLAP)
            block = next(self._blocks, None)
            self._ended = block is None
            behind = min(self.at, _OVERLAP)
            self.text, self.at = self.text[self.at - behind :] + ("\n" if block is None else block), behind
        return match

    def take(self, end: int) -> str:
        taken, self.at = self.text[self.at : end], end
        self.line += taken.count("\n")
        return taken

    def seek(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Move to the next match."""
        gap = 0
        while not (match := self.find(pattern, MAX_CODE)):
            if self._ended:
                return None
            gap += len(self.take(len(self.text) - _OVERLAP))
            if gap > MAX_GAP:
                raise Refused(f"no telegram in {MAX_GAP:,} characters; the rest was not read")
        self.take(match.start())
        return match


def scan(blocks: Iterator[str]) -> Iterator[Part | Document | Heard]:
    """Raises Refused where a limit stops the reading of the file."""
    cursor = _Cursor(blocks)
    while start := cursor.seek(_START):
        if start.lastgroup == "group":
            yield _part(cursor, len(start[0]))
        elif start.lastgroup == "xml":
            yield _document(cursor)
        elif start.lastgroup == "gnss":
            prefix = cursor.text[cursor.text.rfind("\n", 0, cursor.at) + 1 : cursor.at]
            end = cursor.find(_GNSS_END, _LONGEST_LINE, skip=1)
            stop = min(end.start() if end else len(cursor.text), cursor.at + _LONGEST_LINE)
            yield Heard(cursor.line, cursor.take(stop), prefix)
        else:
            yield Part(cursor.line, "", True)
            cursor.take(start.end())


def _document(cursor: _Cursor) -> Document:
    end = cursor.find(_DOCUMENT_END, MAX_DOCUMENT, skip=1)
    stop = len(cursor.text) if not end else end.end() if end["end"] else end.start()
    if stop - cursor.at > MAX_DOCUMENT:
        raise Refused(f"line {cursor.line}: the XML is longer than the limit of {MAX_DOCUMENT:,} characters")
    if not (end and end["end"]) and (code := re.compile(_GROUP).search(cursor.text, cursor.at, stop)):
        stop = code.start()  # a document that was cut off does not take the telegrams after it along
    return Document(cursor.line, cursor.take(stop))


def _part(cursor: _Cursor, group_length: int) -> Part:
    line = cursor.line
    prefix = cursor.text[cursor.text.rfind("\n", 0, cursor.at) + 1 : cursor.at]
    end = cursor.find(_CODE_END, MAX_CODE, group_length)
    body, stop = cursor.at + group_length, end.start() if end else len(cursor.text)
    if _MAY_RESTART.search(cursor.text, body, stop) and (cut := _NEXT.search(cursor.text, body, stop)):
        end, stop = None, cut.start()
    code = _without_prefix(cursor.take(stop), prefix)
    if not code.isascii():
        code = unicodedata.normalize("NFKC", code).translate(_DASHES)
    text = ""
    if end:
        cursor.take(end.end())
        if end[0][-1].isspace():
            after = cursor.find(_TEXT_END, MAX_CODE)
            text = cursor.take(after.start() if after else len(cursor.text)).rstrip("＝=\x03\n ")
    return Part(line, " ".join(code.upper().split()), bool(end), text)


def _without_prefix(code: str, prefix: str) -> str:
    """A log may put its time and level before every line of a telegram, and not only before the first."""
    if "\n" not in code or len(prefix) > 200 or not prefix.strip(" \t\x01\x02\x03"):
        return code
    if prefix.strip().isdecimal():  # a line's number, unless it is an area's code that only looks like one
        numbers = [int(number) for number in re.findall(r"\n[ \t]*(\d{1,9})", code)]
        if numbers != [int(prefix) + after for after in range(1, len(numbers) + 1)]:
            return code
    shape = "".join(
        rf"\d{{1,{len(run) + 2}}}" if run.isdigit() else r"[ \t]+" if run.isspace() else re.escape(run)
        for run in re.findall(r"\d+|\s+|.", prefix.strip(" \t\x01\x02\x03"))
    )
    boundary = r"(?!\S)" if prefix[-1].isspace() else ""
    stripped, count = re.subn(rf"\n[ \t]*{shape}{boundary}", "\n", code)
    return stripped if count == len(re.findall(r"\n(?![ \t]*\n)", code)) else code
