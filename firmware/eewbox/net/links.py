"""Makes the links that the settings ask for, and imports no others. A box drops this module once it has run."""

from eewbox.defaults import Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def make(settings: Settings) -> "tuple[Any, list[Any], Any]":
    """The radio, every link over it, and the link to Wolfx among those."""
    if not settings.wifi_ssid:
        return None, [], None
    links: list[Any] = []
    reserve = wolfx = None
    if settings.wolfx_url:
        from eewbox.net.tls_reserve import Reserve

        reserve = Reserve()  # before the imports below cut the heap up
    from eewbox.net import wifi

    radio = wifi.Wifi(settings.wifi_ssid, settings.wifi_password)
    if settings.servers:
        from eewbox.site import Site

        stations = Site(settings).stations
        for host, port in settings.servers:
            if settings.key:
                from eewbox.net.keyed_link import KeyedLink

                links.append(KeyedLink(host, port, settings.key, stations, radio, settings.area))
            else:
                from eewbox.net.plain_link import PlainLink

                links.append(PlainLink(host, port, stations, radio))
    if settings.wolfx_url and reserve:
        from eewbox.net import standalone

        wolfx = standalone.WolfxLink(settings, radio, reserve)
        links.append(wolfx)
    return radio, links, wolfx
