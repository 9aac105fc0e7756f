"""The two ways in which a command fails, and how it says so."""

import re
import sys

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class UsageError(Exception):
    """A wrong call: exit status 2."""


class Refused(Exception):
    """Input that cannot be read, or work that cannot be done: exit status 1. The message names the cause."""


def printable(text: str) -> str:
    """Text from a file or a feed, with nothing left in it that a terminal would obey."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def complain(error: object) -> None:
    print(f"eewbox: {printable(str(error))}", file=sys.stderr)


class Refusals:
    """Reports each piece of input that is refused while the rest goes on, and gives the exit status."""

    status = 0

    def __call__(self, message: str) -> None:
        self.status = 1
        complain(message)
