import argparse
import re

from eewbox_host.bench import build, checkout, console, flash, port, repl
from eewbox_host.errors import Refused, printable

_FOLDER = "eewbox/selftest"  # inside the firmware's own, so that a flash clears away an interrupted run
_SUITES = ("framing", "decoder")  # those of the alert rules would keep a Pico deaf for minutes

_CASES = f"""\
import sys
sys.path.insert(0, "{_FOLDER}")
from cases import run
def alive():
    global _lease
    _lease = {repl.LEASE_S}
    print(end=".")
run.main({_SUITES}, alive)
sys.path.pop(0)
"""
_OUTPUTS = "import board\nfrom eewbox.edge import exercise\nexercise.run(board, %r)"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    port.add_arguments(parser)
    parser.add_argument("--no-relay", action="store_true", help="leave the relay open")


def run(args: argparse.Namespace) -> int:
    cases = {
        f"{_FOLDER}/cases/{name}.mpy": build.compile_file(checkout.CASES / f"{name}.py", f"cases/{name}.py")
        for name in ("__init__", "run", "writing", *_SUITES)
    }
    with repl.session(args.port or port.find_port(), args.timeout) as board:
        if not board.fs_exists("board.mpy") or not board.fs_exists(flash.MAIN):
            raise Refused("eewbox is not installed on this board: run eewbox flash")
        print("The box cannot warn until this has finished.")
        flash.copy(board, cases)
        said = _run(board, _CASES)
        flash.remove(board, flash.survey(board, [_FOLDER]))
        said += _run(board, _OUTPUTS % (not args.no_relay))
    print(printable(console.introduce(repl.await_box(args.port, args.timeout))))
    if "FAILED" in said or not re.search(r"[1-9]\d* passed, 0 failed", said):
        raise Refused("the self-test failed")
    print("The self-test passed, if you saw and heard each output.")
    return 0


def _run(board: repl.Repl, code: str) -> str:
    """Print what the board prints, as it comes, and return it."""
    said = bytearray()

    def show(data: bytes) -> None:
        data = data.strip(b"\x04\r")
        said.extend(data)
        print(printable(data.decode("ascii", "backslashreplace")), end="", flush=True)

    board.exec(code, data_consumer=show)
    return said.decode(errors="replace")
