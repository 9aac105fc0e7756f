"""eewbox demo"""

import argparse

from eewbox_host import demo, owner_settings, playing
from eewbox_host.simulator import Simulator


def add_arguments(parser: argparse.ArgumentParser) -> None:
    owner_settings.add_arguments(parser)
    playing.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    playing.check(args)
    values = owner_settings.overrides(args)
    placed = bool(args.settings or values.get("area"))
    settings = owner_settings.load(args.settings, values if placed else values | {"area": demo.AREA})
    if args.web:
        from eewbox_host.web.player import Player

        playing.serve(Player(settings, placed, args.speed), args)
    else:
        playing.play(Simulator(settings, demo.DELIVERIES, demo.AFTER_S, playing.lead_in_s(args)), args)
    return 0
