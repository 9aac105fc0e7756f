"""A module's bytes into telegrams, on both interpreters."""

import csv
import sys
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cases import satellite
from cases.bench import Bench
from eewbox import jst, saved_notices
from eewbox.clock import Clock
from eewbox.translate import gnss
from eewbox.translate.qzss_receiver import BAUDS, Receiver
from support import qzss, script
from support.qzss import at, eew, rmc, sentence, sfrbx

WARNING = eew(at(0))

# Each stream goes to a receiver of its own, in pieces of the given size.
TRANSLATE = """
from binascii import unhexlify
from eewbox.clock import Clock
from eewbox.translate.qzss_receiver import Receiver
result = []
for size, text in given:
    data, receiver = unhexlify(text), Receiver(None, (9600,), Clock())
    found = [each for at in range(0, len(data), size) for each in receiver.feed(data[at : at + size], 0)]
    result.append([telegram.decode() for _, telegram in found])
"""


class Line:
    def __init__(self):
        self.speeds, self.written = [BAUDS[0]], b""

    def set_speed(self, baud):
        self.speeds.append(baud)

    def write(self, data):
        self.written += data


def telegrams(*pieces, near=0):
    receiver = Receiver(Line(), BAUDS, Clock(), near)
    return [telegram for piece in pieces for _, telegram in receiver.feed(piece, 0)]


def heard(*messages, when=20):
    return telegrams(rmc(at(when)), *map(sentence, messages))


def test_the_cases_write_what_the_translator_does():
    assert heard(WARNING) == [satellite.heard(20)]
    assert heard(qzss.tsunami(at(60), qzss.WARNING, [220])) == [satellite.coast(60, satellite.WARNING)]


@pytest.mark.parametrize("interpreter", ["cpython", "micropython"])
def test_every_form_amid_other_traffic_however_it_is_cut(interpreter, request):
    reports = [WARNING, qzss.tsunami(at(0), qzss.MAJOR, [220, 291], 6, (0, 3, 40)), qzss.nankai(at(0), 4)]
    noise = (
        qzss.nmea("GPGSV,3,1,11,05,42,054,38") + b"$QZQSM,56,53A" + sfrbx(WARNING)[:20] + b"$$\xb5b\x02\x13"
    )
    forms = (sentence, sfrbx, lambda bits: sfrbx(bits, 9))
    streams = [b"".join(qzss.second(at(20)) + noise + form(bits) for bits in reports) for form in forms]
    given = [(size, stream.hex()) for stream in streams for size in (1, 7, 128, 9999)]
    command = sys.executable if interpreter == "cpython" else request.getfixturevalue("micropython")
    major = "G3 H10+ 300101124000 300101120000"
    wanted = [
        satellite.heard(20).decode(),
        f"71 99 00 300101120000 C11 TSU {' '.join(f'{c} {major}' for c in (220, 201, 210, 220, 250))} QZSS 9999=\n",
        "72 99 00 300101120000 C11 G3 QZSS 9999=\n",
    ]
    assert script.run(command, TRANSLATE, given) == [wanted] * len(given)


def test_noto_on_micropython(micropython, shared):
    with (shared / "samples/qzss/noto-2024-excerpt.csv").open(encoding="utf-8") as file:
        rows = [(datetime.fromisoformat(row["timestamp"]), row["message"]) for row in csv.DictReader(file)]
    stream = b"".join(qzss.second(time.astimezone(UTC), int(digits, 16) >> 2) for time, digits in rows)
    (found,) = script.run(micropython, TRANSLATE, [(128, stream.hex())])
    assert [text.encode() for text in found] == telegrams(stream) and len(found) == 15 + 14

    bench, grades = Bench(beat=None, area="390", coast="360"), []
    for number, text in enumerate(found):
        notices = bench.at(number * 200, text.encode()).box.state()["notices"]
        grades += [grade for grade in [notices and notices[0]["grade"]] if [grade] != grades[-1:]]
    assert grades == [[], "warning", "major_warning", "warning", "advisory", []]


def test_a_real_modules_bytes_give_the_time_and_a_satellite(shared):
    clock = Clock()
    receiver = Receiver(Line(), BAUDS, clock)
    data = (shared / "samples/qzss/20230919-114418.ubx").read_bytes()
    assert not receiver.feed(data, 0) and not receiver.trouble(0)
    assert jst.iso(clock.trusted_ms(0) // 1000).startswith("2023-09-19T20:44:5")
    frames = [frame for frame in gnss.Scanner().feed(data) if gnss.message(frame)]
    assert len(frames) == 148 and all(gnss.is_intact(f) and gnss.passes_crc(gnss.message(f)) for f in frames)


def test_any_wrong_bit_is_refused_and_costs_no_later_repeat():
    damaged = [form(WARNING ^ 1 << bit) for bit in range(250) for form in (sentence, sfrbx)]
    damaged += [sentence(WARNING).replace(b",56,", b",57,"), sfrbx(WARNING)[:-1] + b"\0"]
    damaged += [sfrbx(WARNING, system=1), sfrbx(WARNING, 10), sentence(eew(at(0), version=2))]
    assert not telegrams(*damaged) and len(telegrams(*damaged, sentence(WARNING))) == 1


@given(
    st.lists(
        st.binary(max_size=30)
        | st.sampled_from([b"$QZQSM,", b"$GNRMC,", b"$GPZDA,", b"*", b",", b"\xb5b\x02\x13(\0\x05"])
    )
)
def test_noise_hides_nothing_that_follows(noise):
    assert len(telegrams(*noise, sfrbx(WARNING), qzss.second(at(20)))) == 1


@given(st.sampled_from([1, 4, 5]), st.integers(0, 2**171 - 1), st.booleans())
def test_whatever_passes_its_crc_a_box_can_read(category, body, cancel):
    found = heard(qzss.report(category, at(0), (43, 171, body), cancel=cancel))
    Bench(coast="220").at(20, *found).shows(damaged=0)


def test_five_minutes_of_repeats_are_one_telegram():
    repeats = [rmc(at(20 + 4 * n)) + sentence(eew(at(0), repeat=n), 56 + n % 3) for n in range(75)]
    assert len(telegrams(*repeats)) == 1
    assert len(heard(*[qzss.nankai(at(0), 5, page, 27, b"%d" % page) for page in range(1, 28)])) == 1


def test_two_earthquakes_of_one_minute_are_told_apart_by_their_prefectures():
    grown, elsewhere = eew(at(0), (qzss.MIYAGI, qzss.IWATE), epicentre=289), eew(at(0), (qzss.ISHIKAWA,))
    found = heard(WARNING, elsewhere, grown, eew(at(0), (qzss.ISHIKAWA,), cancel=True))
    assert [(text[:2], text.split()[6][-2:]) for text in found] == [
        (b"47", b"99"),
        (b"47", b"98"),
        (b"47", b"99"),
        (b"48", b"98"),
    ]
    Bench().at(20, *found).shows(level="alarm", sounds_started=1)


def test_a_region_alone_warns_nobody():
    tohoku = 58
    Bench().at(20, *heard(eew(at(0), (qzss.IWATE, tohoku)))).shows(level="info")


def test_a_repeat_that_a_restarted_box_hears_late_is_old_news():
    Bench().at(239, *heard(WARNING, when=239)).shows(level="alarm")
    Bench().at(240, *heard(WARNING, when=240)).shows(level="idle")


def test_the_year_turns():
    eve = datetime(2029, 12, 31, 23, 59, tzinfo=UTC)
    new = datetime(2030, 1, 1, tzinfo=UTC)
    (late,) = telegrams(rmc(new), sentence(eew(eve)))
    (early,) = telegrams(rmc(eve), sentence(eew(new, origin=eve)))
    assert late.split()[3:6:2] == [b"300101085959", b"300101085900"]
    assert early.split()[3:6:2] == [b"300101090000", b"300101085900"]


def test_with_no_clock_it_sounds_once_and_outranks_a_saved_advisory():
    warning = qzss.tsunami(at(60), qzss.WARNING, [220])
    saved = jst.parse(b"291201000000")
    before, _, after, dated = telegrams(
        *map(sentence, (WARNING, warning)), rmc(at(70)), *map(sentence, (WARNING, warning))
    )
    assert telegrams(sentence(warning), near=saved) == [dated], "a saved notice gives the year"
    bench = Bench(beat=None, coast="220")
    saved_notices.restore(
        bench.box.alerts.noticeboard,
        [["tsunami", saved, "advisory", "220", "", None, "1", None, None]],
        0,
    )
    bench.at(1, before, dated).shows(sound="alarm", notices=["tsunami warning"]).press().press()
    bench.beat = "TV1 HF0 HW0 HT0"
    bench.at(70, after, dated).shows(sound=None, sounds_started=2)
    bench.at(130, satellite.coast(120, satellite.LIFTED)).shows(notices=["tsunami advisory"])


def test_what_was_heard_before_the_date_shuts_nothing_out_on_a_clock_with_no_fix():
    all_clear = qzss.tsunami(at(0), qzss.LIFTED, [220], notice=qzss.ALL_CLEAR)
    major = qzss.tsunami(at(9 * 86_400), qzss.MAJOR, [220])
    found = telegrams(sentence(all_clear), rmc(at(9 * 86_400 + 30), "V"), sentence(major))
    Bench(beat=None, coast="220").at(1, *found).shows(sound="tsunami", notices=["tsunami major_warning"])


def test_a_cancel_that_names_no_prefecture_goes_by_its_epicentre():
    found = heard(eew(at(0), (22,), epicentre=390), WARNING, eew(at(0), (), epicentre=390, cancel=True))
    Bench().at(20, *found).shows(level="alarm")


def test_reports_of_another_version_are_deafness_though_the_satellite_is_heard():
    receiver = Receiver(Line(), BAUDS, Clock())
    for now_ms, message in ((0, qzss.FILLER), (1000, eew(at(0), version=2)), (9000, qzss.FILLER)):
        assert receiver.feed(sentence(message), now_ms) == []
    assert receiver.trouble(9000) == "unknown version"
    receiver.feed(sentence(qzss.FILLER), 40_000)
    assert receiver.trouble(40_000) == ""


def test_only_a_fix_is_trusted_and_only_a_likely_year_is_taken():
    def told(data):
        clock = Clock()
        Receiver(Line(), BAUDS, clock).feed(data, 0)
        return clock.time(0), clock.trusted_ms(0) is not None

    noon = jst.parse(b"300101120000")
    assert told(rmc(at(0))) == (noon, True)
    assert told(rmc(at(0), "V")) == told(qzss.nmea("GNZDA,030000.00,01,01,2030,00,00")) == (noon, False)
    for wrong in (
        rmc(at(0).replace(year=1980)),
        rmc(at(0).replace(year=2007)),
        rmc(at(0)).replace(b"38", b"39"),
    ):
        assert told(wrong) == (None, False)
    assert told(qzss.nmea("GNRMC,,V,,,,,,,,,,N")) == (None, False)


def test_a_cancel_lifts_the_warning_whose_minute_it_has():
    found = heard(
        qzss.tsunami(at(0), qzss.WARNING, [220]), qzss.tsunami(at(0), qzss.WARNING, [220], cancel=True)
    )
    Bench(coast="220").at(20, found[0]).shows(closed=True).at(30, found[1]).shows(notices=[])
    found = heard(qzss.nankai(at(0), 4), qzss.nankai(at(0), 4, cancel=True))
    Bench().at(20, found[0]).shows(notices=["nankai alert"]).at(30, found[1]).shows(notices=[])


def run(receiver, seconds, data=b""):
    for now_ms in range(seconds.start * 1000, seconds.stop * 1000, 20):
        receiver.feed(b"" if now_ms % 1000 else data, now_ms)
        receiver.tend(now_ms)
    return receiver.trouble(seconds.stop * 1000)


def test_it_seeks_the_speed_sets_the_module_up_and_says_what_it_lacks():
    line = Line()
    receiver = Receiver(line, BAUDS, Clock())
    assert run(receiver, range(7), b"\xfe\x80$x\x00") == "no module"
    assert (line.speeds, line.written) == ([9600, 38_400], gnss.SETUP * 2)
    assert run(receiver, range(7, 130), rmc(at(0), "V") + sfrbx(0) + sfrbx(qzss.FILLER ^ 1)) == "no satellite"
    assert line.written == gnss.SETUP * 3
    assert run(receiver, range(130, 400), qzss.second(at(0))) == ""
    assert (line.speeds, line.written) == ([9600, 38_400], gnss.SETUP * 3)
    assert run(receiver, range(400, 437)) == "no module" and line.speeds[2:] == [115_200]


def test_the_setup_has_the_commands_that_others_have_used():
    for command in (
        "B562068A0900 00010000 3202912001 8027",
        "B562068A1300 00010000 2400311001 1200311001 1400311001 B435",
        "B56206010800 0213000100000000 253D",
    ):
        assert bytes.fromhex(command) in gnss.SETUP
    assert qzss.ubx(b"\x06\x3e", bytes.fromhex("0000FF01 0500030001000505")) in gnss.SETUP
