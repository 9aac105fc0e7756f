"""What must hold for any input, tried on seeded examples."""

from hypothesis import given, settings
from hypothesis import strategies as st

from cases.bench import Bench
from cases.writing import cancel, forecast, row, warning
from eewbox import intensity, telegram
from eewbox.framing import MAX_BYTES, Damaged, Framer
from support.one_of_each import KINDS, alert_box


@st.composite
def harmed(draw):
    """A telegram with a stretch of it cut, repeated or replaced."""
    whole = draw(st.sampled_from(KINDS))
    start = draw(st.integers(0, len(whole)))
    end = draw(st.integers(start, min(start + 30, len(whole))))
    near = st.text("0123456789/ CS+-=.", min_size=end - start, max_size=end - start).map(str.encode)
    middle = draw(st.one_of(st.binary(max_size=8), near, st.just(whole[start:end] * 2)))
    return whole[:start] + middle + (whole[end:] if draw(st.integers(0, 4)) else b"")


streams = st.lists(st.one_of(st.sampled_from(KINDS), harmed(), st.binary(max_size=40)), max_size=8).map(
    b"".join
)


def frame(pieces):
    framer = Framer()
    found = [each for piece in pieces for each in framer.feed(piece)] + framer.end()
    return [each.args if isinstance(each, Damaged) else each for each in found]


@settings(max_examples=300)
@given(streams, st.lists(st.integers(0, 1500), max_size=12))
def test_any_chunking_gives_the_same_telegrams(stream, cuts):
    edges = [0, *sorted(cuts), len(stream) + 1500]
    whole = frame([stream])
    assert frame(stream[start:end] for start, end in zip(edges, edges[1:], strict=False)) == whole  # noqa: RUF007
    assert frame(stream[at : at + 1] for at in range(len(stream))) == whole


@settings(max_examples=300)
@given(streams)
def test_after_any_bytes_the_next_warning_sounds(stream):
    bench = alert_box()
    failures = []
    bench.box.observers.append(lambda record: record["record"] == "failure" and failures.append(record))
    bench.at(0, stream)
    while bench.box.step(0):  # the screen too
        pass
    bench.box.clock = type(bench.box.clock)()  # a changed heartbeat on a plain link can vouch for any time
    bench.at(10, warning(10, "222", row("07", 40, "10"), event=77)).shows(level="alarm", sound="alarm")
    assert not failures


@given(st.sampled_from([b"", *KINDS]), st.binary(min_size=1, max_size=30))
@settings(max_examples=25)
def test_memory_is_bounded(start, unit):
    framer = Framer()
    framer.feed(start[:-7])
    for _ in range(6):
        framer.feed(unit * (MAX_BYTES // len(unit)))
        assert len(framer._buffer) + sum(len(code) for _, code in framer._splits) <= 3 * MAX_BYTES


rows = st.builds(
    lambda value, or_more, arrival, flags: row(value.decode() + "//" * or_more, arrival, flags),
    st.sampled_from(intensity.CODES[3:]),
    st.booleans(),
    st.integers(0, 60),
    st.sampled_from(["00", "10", "01", "09", "19"]),
)
reports = st.one_of(
    st.builds(
        lambda at, found, number, event: forecast(at, *found, number=number, event=event),
        st.integers(0, 5),
        st.lists(rows, max_size=1),
        st.integers(1, 4),
        st.integers(1, 2),
    ),
    st.builds(lambda at: warning(at, "222"), st.integers(0, 5)),
    st.builds(lambda at: cancel(at), st.integers(0, 5)),
)


def outcome(telegrams):
    bench = Bench().at(6, *telegrams).at(10)  # by when a cancel's own sound has ended
    state = bench.box.state()
    return {key: state[key] for key in ("level", "intensity", "countdown", "sound", "relay")}


@settings(max_examples=400)
@given(st.lists(reports, min_size=1, max_size=6), st.randoms(use_true_random=False))
def test_order_and_repeats_do_not_change_the_outcome(telegrams, random):
    shuffled = telegrams + random.choices(telegrams, k=3)
    random.shuffle(shuffled)
    assert outcome(shuffled) == outcome(telegrams)


def test_a_forecast_s_heading_is_decoded_before_its_last_byte_and_not_again(monkeypatch):
    decoded, decode = [], telegram.decode
    monkeypatch.setattr(telegram, "decode", lambda code: decoded.append(code) or decode(code))
    data, bench = forecast(0, row("04", 9, area="220"), row("6-", 9)), Bench(beat=None)
    for at in range(0, len(data), 20):
        bench.at(0, data[at : at + 20])
    bench.shows(level="alarm", countdown=9, damaged=0)
    assert decoded == [data[: data.index(b"EBI")]]
