"""From a feed on loopback, through the real gateway process and the keyed link, to the firmware on MicroPython."""

import random
import signal

import pytest

from eewbox.alert import Alerts
from eewbox.settings import from_values
from eewbox.site import Site
from support import campaign, jma_xml
from support.feed_servers import Dmdata, P2pquake, Wolfx, dmdata_message, p2p_tsunami
from support.gateway import API_KEY, KEY, NOON, report, until
from support.rig import Rig

CAMPAIGN_ROUNDS = 30 if campaign.LONG else 1  # each is a seed


def box(micropython, tmp_path, gateway):
    settings = {"wifi_ssid": "home", "servers": f"127.0.0.1:{gateway.port}", "key": KEY, "coast": "220"}
    return Rig(micropython, tmp_path / "box", settings)


def with_clock_off_by(seconds):
    wrong = f"import time; true = time.time; time.time = lambda: true() + {seconds}"
    return "-c", f"{wrong}; import eewbox_host.__main__"


@pytest.mark.parametrize("error_s", [-(10**9), 10**9], ids=["slow", "fast"])
def test_a_warning_reaches_the_buzzer_whatever_the_hosts_clock_says(world, micropython, tmp_path, error_s):
    server = world.server(Dmdata)
    gateway = world.process([server], key=KEY, command=with_clock_off_by(error_s))
    with box(micropython, tmp_path, gateway) as rig:
        rig.wait(lambda: rig.level("green") == 1)
        assert not rig.sounded
        server.push(dmdata_message(jma_xml.eew(jma_xml.area())))
        rig.wait_record("state", level="alarm", intensity="5-", sound="alarm")
        rig.wait(lambda: rig.sounded and rig.level("relay") == 1)
    gateway.process.send_signal(signal.SIGTERM)
    assert gateway.process.wait(60) == 0
    written = [gateway.log, *world.folder.iterdir()]
    assert not any(secret in path.read_text() for path in written for secret in (KEY, API_KEY, "Traceback"))


def test_feed_and_gateway_are_killed_in_mid_earthquake(world, micropython, tmp_path):
    wolfx, p2pquake = world.server(Wolfx), world.server(P2pquake)
    gateway = world.process([wolfx, p2pquake], key=KEY)

    def state(**fields):
        def reached():
            rig.skip(100)  # hurry the box's own pause before it dials again
            states = [record for record in rig.records if record["record"] == "state"]
            return states and states[-1].items() >= fields.items()

        rig.wait(reached)

    with box(micropython, tmp_path, gateway) as rig:
        wolfx.report(report(1, rows=[("222", 4)]))
        rig.wait_record("state", level="caution", sounds_started=1)

        wolfx.stop()
        wolfx.cached = {
            "type": "jma_eew",
            "OriginalText": report(2, at=9).decode(),
        }  # issued while it was dead
        wolfx.start()
        rig.wait_record("state", level="alarm", sounds_started=2)

        p2pquake.push(p2p_tsunami("Warning"))
        gateway.saved("TSU 220")
        gateway.kill()
        wolfx.refuse = p2pquake.refuse = 503
        gateway.start()
        rig.wait(
            lambda: [record.get("type") for record in rig.records].count("71") == 2
        )  # from its state alone
        state(level="alarm", sounds_started=2, notices=[{"kind": "tsunami", "grade": "warning"}])

        gateway.kill()
        wolfx.cached |= {"isCancel": True, "EventID": "20300101120003"}
        p2pquake.history = [p2p_tsunami(None, at=10)]
        wolfx.refuse = p2pquake.refuse = None
        gateway.start()
        state(level="idle", notices=[], relay=False)
        rig.wait(lambda: rig.level("relay") == 0)


@pytest.mark.parametrize("seed", range(CAMPAIGN_ROUNDS))
def test_campaign_of_kills(world, seed):
    """Whatever dies and when, the box ends at the worst that was sent to it, and one that comes later agrees."""
    chance = random.Random(seed)
    server = world.server(Wolfx)
    gateway = world.process([server], key=KEY)
    clients, worst = [gateway.client()], 0
    blows = ["feed", "gateway", "both", None, None, None]
    chance.shuffle(blows)
    for serial, blow in enumerate(blows, 1):
        value = chance.randint(4, 9)
        worst = max(worst, value)
        server.report(report(serial, at=serial, rows=[("222", value)]))
        if chance.random() < 0.5:
            clients[-1].wait(serial=serial)
        if blow in ("gateway", "both"):
            gateway.kill()
        if blow:
            server.restart() if blow != "gateway" else until(lambda: not server.sockets)
        if blow in ("gateway", "both"):
            gateway.start()
            clients.append(gateway.client())
        clients[-1].wait(serial=serial)
        gateway.saved(f"NCN{serial:03d}")

    late = gateway.client()
    late.wait(serial=len(blows))
    for heard in ([message for client in clients for message in client.got], late.got):
        until(lambda heard=heard: intensity(heard) == worst)


def intensity(messages):
    settings = from_values({"area": "222"})
    alerts = Alerts(settings, Site(settings))
    for message in list(messages):
        alerts.report(message, 0, (NOON + 10) * 1000)
    return alerts.view(0, None).intensity
