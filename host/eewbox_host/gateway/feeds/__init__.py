"""The live feeds, one module each. See docs/feeds.md."""

from eewbox_host.gateway.feeds.dmdata import Dmdata
from eewbox_host.gateway.feeds.feed import Feed
from eewbox_host.gateway.feeds.jma_atom import JmaAtom
from eewbox_host.gateway.feeds.jma_socket import JmaSocket
from eewbox_host.gateway.feeds.p2pquake import P2pquake
from eewbox_host.gateway.feeds.qzss import Qzss
from eewbox_host.gateway.feeds.wolfx import Wolfx

FEEDS: dict[str, type[Feed]] = {
    feed.KIND: feed for feed in (Wolfx, P2pquake, Dmdata, JmaAtom, JmaSocket, Qzss)
}
FREE = (Wolfx.KIND, P2pquake.KIND, JmaAtom.KIND)
