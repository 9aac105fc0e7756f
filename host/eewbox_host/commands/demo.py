"""eewbox demo"""

import argparse

from eewbox_host import demo, owner_settings, playing
from eewbox_host.simulator import Simulator


def add_arguments(parser: argparse.ArgumentParser) -> None:
    owner_settings.add_arguments(parser)
    playing.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    defaults = {} if args.settings else {"area": demo.AREA}
    settings = owner_settings.load(args.settings, defaults | owner_settings.overrides(args))
    playing.play(Simulator(settings, demo.DELIVERIES, demo.AFTER_S, playing.lead_in_s(args)), args)
    return 0
