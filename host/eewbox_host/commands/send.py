import argparse
from pathlib import Path

from eewbox_host.bench import console, port
from eewbox_host.bench.send import Sender
from eewbox_host.drills import demo
from eewbox_host.errors import Refused, UsageError, complain
from eewbox_host.telegrams import reading


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="*", metavar="FILE", help="code telegrams, XML, a folder, or - to read"
    )
    parser.add_argument("--demo", action="store_true", help="play the built-in earthquake in the box's area")
    parser.add_argument(
        "--live", action="store_true", help="do not mark them as drills: the relay will close"
    )
    parser.add_argument(
        "--gap", type=port.seconds, default=15, metavar="SECONDS", help="the longest pause between two (15)"
    )
    parser.add_argument(
        "--for", dest="seconds", type=port.seconds, default=0, help="go on listening after the last (0)"
    )
    parser.add_argument("--json", action="store_true", help="print the box's records as lines of JSON")
    port.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if args.demo == bool(args.files):
        raise UsageError("give either files or --demo")
    refusals = []

    def refuse(refusal: str) -> None:
        refusals.append(refusal)
        complain(refusal)

    url = args.port or port.find_port()
    printer = console.Printer(args.json)
    with port.using(url) as opened:
        sender = Sender(console.Console(opened), args.timeout, printer.print)
        if sender.status:
            printer.print(sender.status)
        else:
            complain(console.NO_ANSWER.format(url) + " Sending all the same")
        area = (sender.status or {}).get("area") or demo.AREA
        deliveries = _demo(str(area)) if args.demo else reading.deliveries(args.files, refuse)
        sender.satellite = _from_satellite(args.files)
        count = sender.play(deliveries, args.live, args.gap)
        sender.follow(args.seconds)
    if not sender.answers:
        raise Refused(f"sent {count}, but no box confirmed them")
    if not count and not refusals:
        complain("nothing in these files is meant for a box")
    return 1 if refusals else 0


def _from_satellite(paths: list[str]) -> bool:
    """Whether any of these has a report from QZSS. A pipe can be read only once, so it is not asked."""
    files = [path for path in map(Path, paths) if path.is_file() or path.is_dir()]
    return any(b"QZSS 9999" in delivery.data for delivery in reading.deliveries(files, lambda _: None))


def _demo(area: str) -> list[reading.Delivery]:
    """The demo's own area changes places with the box's, so that it sounds wherever the box is."""
    swap = {demo.AREA.encode(): area.encode(), area.encode(): demo.AREA.encode()}
    moved = []
    for delivery in demo.DELIVERIES:
        heading, tag, rows = delivery.data.partition(b" EBI ")
        rows = b" ".join(swap.get(token, token) for token in rows.split(b" "))
        moved.append(delivery._replace(data=heading + tag + rows))
    return moved
