"""XML text into a tree of elements, within limits, and each element's text into a checked value."""

import re
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta, timezone
from typing import TypeVar
from xml.parsers import expat

from eewbox_host.errors import Refused

MAX_BYTES = 4 * 1024 * 1024  # after gunzip; JMA's largest sample is 397 kB
MAX_DEPTH = 32  # JMA's deepest is 10
MAX_ELEMENTS = 100_000  # an earthquake felt at every station takes about 35,000

_JST = timezone(timedelta(hours=9))
_START = re.compile(r"<[?!A-Za-z_]")
_NUMBER = re.compile(r"[-+]?[0-9]{1,9}(\.[0-9]{1,20})?")

_Value = TypeVar("_Value")


class Element:
    """An element, named without its namespace. One that is absent is false and reads as empty."""

    __slots__ = ("attributes", "children", "damage", "line", "parent_tag", "present", "tag", "text")
    damage: list[Refused]  # the root's

    def __init__(
        self, tag: str, attributes: dict[str, str], parent_tag: str, line: int, present: bool = True
    ) -> None:
        self.tag = tag
        self.attributes = attributes
        self.parent_tag = parent_tag
        self.line = line
        self.present = present
        self.text = ""
        self.children: list[Element] = []

    def spare(self, read: "Callable[[Element], _Value]", element: "Element") -> _Value | None:
        """On the root: read a part that a box can do without, and only note it in `damage` if that fails."""
        try:
            return read(element)
        except Refused as refusal:
            self.damage.append(refusal)
            return None

    def __bool__(self) -> bool:
        return self.present

    def __getitem__(self, path: str) -> "Element":
        """The first element at a path such as "Kind/Code"."""
        element = self
        for tag in path.split("/"):
            for child in element.children:
                if child.tag == tag:
                    element = child
                    break
            else:
                element = Element(tag, {}, element.tag, element.line, present=False)
        return element

    def all(self, path: str) -> "list[Element]":
        found = [self]
        for tag in path.split("/"):
            found = [child for element in found for child in element.children if child.tag == tag]
        return found

    def attribute(self, name: str) -> str:
        return self.attributes.get(name, "").strip()

    def refusal(self, cause: str) -> Refused:
        return Refused(f"{self.parent_tag[:40]}/{self.tag[:40]} at line {self.line} of the XML: {cause}")

    def wrong(self, expected: str) -> Refused:
        if not self.text:
            return self.refusal("it is empty" if self else "it is missing")
        return self.refusal(f"{self.text[:40]!r} is not {expected}")

    def required(self) -> "Element":
        if not (self.text or self.children):
            raise self.wrong("")
        return self

    def value(self) -> str:
        """The text of an element that must hold nothing else."""
        if self.children:
            raise self.refusal("it holds an element in place of a value")
        return self.text

    def string(self) -> str | None:
        return self.text or None

    def choice(self, values: Mapping[str, _Value], expected: str) -> _Value:
        if self.value() not in values:
            raise self.wrong(expected)
        return values[self.text]

    def code(self, digits: int) -> str:
        if len(self.value()) != digits or not (self.text.isascii() and self.text.isdigit()):
            raise self.wrong(f"a code of {digits} digits")
        return self.text

    def number(self) -> float | None:
        """An int where the text has no fraction."""
        if self.value() in ("", "NaN"):
            return None
        match = _NUMBER.fullmatch(self.text)
        if not match:
            raise self.wrong("a number")
        return float(self.text) if match[1] else int(self.text)

    def count(self) -> int | None:
        """JMA writes -1 for a count that it does not give."""
        number = self.number()
        if number is None or number == -1:
            return None
        if not isinstance(number, int) or number < 0:
            raise self.wrong("a whole number")
        return number

    def time(self) -> str | None:
        """As ISO 8601 in Japan Standard Time."""
        if not self.value():
            return None
        try:
            time = datetime.fromisoformat(self.text)
            if time.tzinfo is None:
                raise self.wrong("a date and time with a zone")
            time = time.astimezone(_JST)
        except (ValueError, OverflowError):
            raise self.wrong("a date and time") from None
        if not 2000 <= time.year <= 2099:  # all that a code telegram can say
            raise self.wrong("in the years 2000 to 2099")
        return time.isoformat(timespec="seconds")


def too_large() -> Refused:
    return Refused(f"the XML is larger than {MAX_BYTES // 2**20} MiB")


def parse(text: str) -> Element:
    """The root element. A heading line may come before the XML."""
    start = _START.search(text, 0, MAX_BYTES)
    if not start:
        raise Refused("there is no XML in it")
    # The line that carried it may have added ETX, padding or an end-of-file mark.
    data = text[start.start() : MAX_BYTES + 1].rstrip("\0\x03\x1a \t\r\n").encode(errors="surrogatepass")
    if max(len(text), len(data)) > MAX_BYTES:
        raise too_large()

    parser = expat.ParserCreate("utf-8")  # the text is already decoded, whatever its declaration says
    skipped_lines = text.count("\n", 0, start.start())
    top = Element("", {}, "", 0)
    open_elements = [top]
    texts: list[list[str]] = [[]]
    elements = 0

    def on_start(name: str, attributes: dict[str, str]) -> None:
        nonlocal elements
        elements += 1
        if elements > MAX_ELEMENTS:
            raise Refused(f"the XML has more than {MAX_ELEMENTS:,} elements")
        if len(open_elements) > MAX_DEPTH:
            raise Refused(f"the XML is nested more than {MAX_DEPTH} deep")
        parent = open_elements[-1]
        element = Element(
            name.rpartition(":")[2], attributes, parent.tag, parser.CurrentLineNumber + skipped_lines
        )
        parent.children.append(element)
        open_elements.append(element)
        texts.append([])

    def on_end(_name: str) -> None:
        open_elements.pop().text = "".join(texts.pop()).strip()

    def on_doctype(*_declaration: object) -> None:
        raise Refused("the XML has a DOCTYPE, which could declare entities; JMA's has none")

    parser.buffer_text = True
    parser.StartElementHandler = on_start
    parser.EndElementHandler = on_end
    parser.CharacterDataHandler = lambda piece: texts[-1].append(piece)
    parser.StartDoctypeDeclHandler = on_doctype
    try:
        parser.Parse(data, True)
    except expat.ExpatError as error:
        inside = f" in {open_elements[-1].tag[:40]}" if len(open_elements) > 1 else ""
        line, cause = error.lineno + skipped_lines, expat.ErrorString(error.code)
        raise Refused(f"the XML is damaged or cut short{inside} at line {line}: {cause}") from None
    finally:
        parser.StartElementHandler = None  # it refers to the parser: a cycle would keep the tree alive
    top.children[0].damage = []
    return top.children[0]
