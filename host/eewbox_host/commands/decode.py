"""eewbox decode"""

import argparse
import json

from eewbox_host import describe, reading
from eewbox_host.errors import Refusals, printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="a file, a folder, or - for standard input")
    parser.add_argument("--json", action="store_true", help="print one line of JSON a telegram")


def run(args: argparse.Namespace) -> int:
    refuse = Refusals()
    encode = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode
    for message in reading.messages(args.files, refuse):
        text = encode(message.content) if args.json else printable(describe.describe(message.content)) + "\n"
        print(text, flush="-" in args.files)
    return refuse.status
