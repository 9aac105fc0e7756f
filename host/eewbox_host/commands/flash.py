import argparse
from pathlib import Path

from eewbox import settings
from eewbox_host.bench import boards, build, console, flash, port, repl
from eewbox_host.errors import Refused, UsageError, printable
from eewbox_host.settings import owner_settings
from eewbox_host.telegrams import reading


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "A box keeps its own settings unless you give --settings. A new one gets settings.toml."
    port.add_arguments(parser)
    parser.add_argument("--board", choices=boards.names(), help="refuse any other board")
    parser.add_argument("--erase", action="store_true", help="forget the box's settings, log and notices")
    owner_settings.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    values = owner_settings.overrides(args)
    # A mistake that can be found now is no reason to stop a running box.
    text = build.read_settings(args.settings, values) if args.settings or args.erase else None
    try:
        url = args.port or port.find_port()
    except port.NoBoard as error:
        raise Refused(f"{error}. A new Pico has no port yet. {repl.install_help(args.board)}") from None
    with repl.session(url, args.timeout, args.board) as board:
        psram = "PSRAM and " * board.spiram
        print(printable(f"{board.board.NAME} with {psram}MicroPython {board.version} on {url}"))
        kept = flash.kept_settings(board) if text is None else None
        if kept is None:
            files = build.bundle(board.board.NAME, text or build.read_settings(None, values), board.spiram)
        else:
            files = _bundle_keeping(board, kept, values)
        copied = flash.install(board, files, args.erase)
        print(f"Verified {len(files)} files, of which {copied} had to be copied. Restarting")
    print(printable(console.introduce(repl.await_box(args.port, args.timeout))))
    return 0


def _bundle_keeping(board: repl.Repl, kept: bytes, values: dict[str, str]) -> build.Bundle:
    try:
        text = build.settings_text(reading.decode_text(kept), values)
        files = build.bundle(board.board.NAME, text, board.spiram)
    except UsageError as error:
        raise UsageError(
            f"with the box's own settings: {error}. To replace them, give --settings FILE"
        ) from None
    here = Path(settings.FILE)
    hint = f". To install {here} instead, run eewbox flash --settings {here}" if here.exists() else ""
    print(f"Keeping the box's own settings{', but for ' * bool(values)}{', '.join(values)}{hint}")
    return files
