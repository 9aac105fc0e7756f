"""eewbox sim"""

import argparse
from itertools import chain

from eewbox_host import owner_settings, playing, reading
from eewbox_host.errors import Refusals, UsageError
from eewbox_host.simulator import Record, Simulator


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE", help="a file, a folder, or - for standard input")
    owner_settings.add_arguments(parser)
    parser.add_argument(
        "--for",
        dest="after",
        type=playing.number(0, 1_000_000_000),
        metavar="SECONDS",
        help="how long to run on after the last telegram (default 600)",
    )
    playing.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if not args.files:
        raise UsageError("sim needs a FILE; eewbox demo plays a built-in earthquake")
    values = owner_settings.overrides(args)
    if not (args.settings or values.get("area")):
        raise UsageError("sim needs --area, by code or name, such as --area 222 or --area 宮城県中部")
    settings = owner_settings.load(args.settings, values)
    refuse = Refusals()
    deliveries = reading.deliveries(args.files, refuse)
    if first := next(deliveries, None):
        after_s = 600 if args.after is None else args.after
        simulator = Simulator(settings, chain([first], deliveries), after_s, playing.lead_in_s(args))
        _refuse_damage(simulator, refuse)
        playing.play(simulator, args)
    return refuse.status


def _refuse_damage(simulator: Simulator, refuse: Refusals) -> None:
    """What the box drops is refused input too."""
    place = ""

    def observe(record: Record) -> None:
        nonlocal place
        if record["record"] == "delivery":
            place = record["place"]
        elif record["record"] == "damage":
            refuse(f"{place}: {record['field']}: {record['cause']}")

    simulator.observers.append(observe)
