"""eewbox demo"""

import argparse

from eewbox_host.drills import demo
from eewbox_host.settings import owner_settings
from eewbox_host.simulator import viewers
from eewbox_host.simulator.virtual_box import Simulator


def add_arguments(parser: argparse.ArgumentParser) -> None:
    owner_settings.add_arguments(parser)
    viewers.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    viewers.check(args)
    values = owner_settings.overrides(args)
    placed = bool(args.settings or values.get("area"))
    settings = owner_settings.load(args.settings, values if placed else values | {"area": demo.AREA})
    if args.web:
        from eewbox_host.simulator.web.player import Player

        viewers.serve(Player(settings, placed, args.speed), args)
    else:
        viewers.play(Simulator(settings, demo.DELIVERIES, demo.AFTER_S, viewers.lead_in_s(args)), args)
    return 0
