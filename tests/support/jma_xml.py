"""Small bulletins in JMA's XML, written for these tests, and what a box makes of them."""

from eewbox.framing import Framer
from eewbox_host.telegrams import code_content
from eewbox_host.telegrams.xml import bulletin

EVENT = "20300101120003"


def at(clock):
    return f"2030-01-01T{clock}+09:00"


def tag(name, *content, **attributes):
    """Content of None leaves the element out."""
    if content == (None,):
        return ""
    listed = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{name}{listed}>{''.join(map(str, content))}</{name}>\n"


def named(name, code):
    return tag("Name", name) + tag("Code", code)


def report(
    title,
    body="",
    *,
    time="12:00:08",
    sent=None,
    status="通常",
    info="発表",
    event=EVENT,
    serial=1,
    headline="",
    information="",
    expires=None,
):
    control = tag("Title", title), tag("DateTime", at(sent or time)), tag("Status", status)
    head = (
        tag("Title", title),
        tag("ReportDateTime", at(time)),
        tag("TargetDateTime", at("12:00:00")),
        tag("ValidDateTime", expires and at(expires)),
        tag("EventID", event),
        tag("InfoType", info),
        tag("Serial", serial),
        tag("InfoKindVersion", "1.0_0"),
        tag("Headline", tag("Text", headline), information),
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<Report xmlns="http://xml.kishou.go.jp/jmaxml1/" '
        'xmlns:jmx_eb="http://xml.kishou.go.jp/jmaxml1/elementBasis1/">\n'
        f"{tag('Control', *control, tag('EditorialOffice', '気象庁本庁'))}{tag('Head', *head)}"
        f"{tag('Body', body)}</Report>\n"
    )


def cancel(title, **heading):
    return report(title, tag("Text", "取り消します。"), info="取消", **heading)


def earthquake(
    magnitude="7.6", origin="12:00:00", ranks="44449", condition=None, position="+38.1+142.9-10000/"
):
    area = named("三陸沖", "288"), tag("jmx_eb:Coordinate", position), tag("ReduceCode", "9738")
    accuracy = (
        tag("Epicenter", "NaN", rank=ranks[0], rank2=ranks[4]),
        tag("Depth", "NaN", rank=ranks[1]),
        tag("MagnitudeCalculation", "NaN", rank=ranks[2]),
        tag("NumberOfMagnitudeCalculation", ranks[3]),
    )
    return tag(
        "Earthquake",
        tag("OriginTime", origin and at(origin)),
        tag("Condition", condition),
        tag("ArrivalTime", at("12:00:03")),
        tag("Hypocenter", tag("Area", *area, tag("LandOrSea", "海域")), tag("Accuracy", *accuracy)),
        tag("jmx_eb:Magnitude", magnitude, description="Ｍ８を超える巨大地震" if magnitude == "NaN" else ""),
    )


# --- Earthquake Early Warning

WARNING, FORECAST = "緊急地震速報（警報）", "緊急地震速報（地震動予報）"


def span(name, lower, upper):
    return tag(name, tag("From", lower), tag("To", upper))


def area(code="222", lower="4", upper="5-", kind="10", time="12:00:30", long_period=("1", "2")):
    return tag(
        "Pref",
        tag(
            "Area",
            named("宮城県中部", code),
            tag("Category", tag("Kind", tag("Code", kind))),
            span("ForecastInt", lower, upper),
            span("ForecastLgInt", *long_period) if long_period else "",
            tag("ArrivalTime", time and at(time)),
        ),
    )


def eew(*areas, title=FORECAST, quake=None, warned=(), highest=("5+", "5+"), final=False, **heading):
    listed = tag("Item", tag("Areas", *(tag("Area", named("", code)) for code in warned)))
    body = (quake or earthquake()) + tag("Intensity", tag("Forecast", span("ForecastInt", *highest), *areas))
    body += tag("NextAdvisory", "この情報をもって、緊急地震速報：最終報とします。" if final else None)
    information = tag("Information", listed, type="緊急地震速報（細分区域）") if warned else ""
    return report(title, body, information=information, **heading)


def realtime(values, **heading):
    stations = (tag("IntensityStation", named("観測点", code), tag("K", k)) for code, k in values.items())
    observation = tag("Observation", tag("Pref", tag("Area", tag("City", *stations))))
    return report("リアルタイム震度", earthquake() + tag("Intensity", observation), **heading)


# --- Tsunami

TSUNAMI_WARNING, TSUNAMI_INFORMATION = "津波警報・注意報・予報a", "津波情報a"


def waves(metres="3", description="３ｍ", arrival="12:40:00", condition=None):
    first = tag("FirstHeight", tag("ArrivalTime", arrival and at(arrival)), tag("Condition", condition))
    return first + tag("MaxHeight", tag("jmx_eb:TsunamiHeight", metres, description=description))


def coast(code="220", kind="51", name="", **wave):
    return tag(
        "Item",
        tag("Area", named("宮城県", code)),
        tag("Category", tag("Kind", named(name, kind))),
        waves(**wave),
    )


def tsunami(*coasts, title=TSUNAMI_WARNING, **heading):
    return report(title, tag("Tsunami", tag("Forecast", *coasts)) + earthquake("NaN"), **heading)


def offshore(**heading):
    station = tag("Station", named("宮城沖", "22090"), tag("Sensor", "水圧計"), waves("1.8", "１．８ｍ以上"))
    estimate = tag("Item", tag("Area", named("宮城県", "220")), waves("NaN", "巨大"))
    body = tag("Tsunami", tag("Observation", tag("Item", station)), tag("Estimation", estimate))
    return report("沖合の津波観測に関する情報", body, **heading)


# --- Earthquake information


def observed(comment="この地震による津波の心配はありません。", title="震源・震度に関する情報", **heading):
    stations = (
        tag("IntensityStation", named("仙台青葉区大倉", "0410100"), tag("Int", "4 ")),
        tag("IntensityStation", named("仙台青葉区作並", "0410101"), tag("Int", "震度５弱以上未入電")),
    )
    city = tag("City", named("仙台青葉区", "0410100"), tag("MaxInt", "4"), *stations)
    here = tag("Area", named("宮城県中部", "222"), tag("MaxInt", "5-"), city)
    prefecture = tag("Pref", named("宮城県", "04"), tag("MaxInt", "5-"), here)
    body = earthquake() + tag("Intensity", tag("Observation", tag("MaxInt", "5-"), prefecture))
    return report(title, body + tag("Comments", tag("ForecastComment", tag("Text", comment))), **heading)


# --- Nankai Trough, and Hokkaido and Sanriku

NANKAI, COMMENTARY = "南海トラフ地震臨時情報", "南海トラフ地震関連解説情報"
SUBSEQUENT = "北海道・三陸沖後発地震注意情報"


def nankai(code, title=NANKAI, **heading):
    return report(
        title, tag("EarthquakeInfo", tag("InfoSerial", named("", code)), tag("Text", "本文")), **heading
    )


def transitional(text, **heading):
    headline = "南海トラフ地震に関連する情報（臨時）を発表します。"
    return report("地震の活動状況等に関する情報", tag("Text", text), headline=headline, **heading)


# --- Volcano

ERUPTION_WARNING = "噴火警報・予報"


def volcano(title=ERUPTION_WARNING, kind="13", cities=(("4620100", "02"),), extra="", **heading):
    def item(kind, code_type, *area):
        areas = tag("Areas", tag("Area", *area), codeType=code_type)
        return tag("VolcanoInfo", tag("Item", tag("Kind", named(f"種別{kind}", kind)), areas))

    body = item(kind, "火山名", named("桜島", "506"), tag("Coordinate", "+3135.55+13039.40+1117/"))
    for city, state in cities:
        body += item(state, "気象・地震・火山情報／市町村等", named("鹿児島市", city))
    return report(title, body + extra, event="506", **heading)


def ashfall(title="降灰予報（速報）", **heading):
    fall = (
        tag("Size", "0.1", unit="mm"),
        tag("jmx_eb:Polygon", "+31.5+130.6/+31.6+130.7/+31.5+130.6/"),
        tag("jmx_eb:PlumeDirection", "南東"),
        tag("Distance", "20"),
    )
    item = tag(
        "Item",
        tag("Kind", named("やや多量の降灰", "72"), tag("Property", *fall)),
        tag("Areas", tag("Area", named("鹿児島市", "4620100"))),
    )
    period = tag("AshInfo", tag("StartTime", at("12:00:00")), tag("EndTime", at("13:00:00")), item)
    plume = tag(
        "ColorPlume", tag("jmx_eb:PlumeHeightAboveCrater", "2200"), tag("jmx_eb:PlumeDirection", "東")
    )
    extra = tag("AshInfos", period) + tag("VolcanoObservation", plume)
    return volcano(title, "07", [("4620100", "72")], extra, expires="13:00:00", **heading)


ASH_WARNING = "火山灰警報・注意報"


def ash_warning(grades, **heading):
    """`grades` is JMA's code by municipality."""

    def listed(what, grades):
        items = (
            tag("Item", tag("Kind", named(f"種別{kind}", kind)), tag("Area", named("鹿児島", code)))
            for code, kind in grades.items()
        )
        return tag("VolcanoInfo", *items, type=f"{ASH_WARNING}（{what}）")

    body = listed("都道府県", {"46": "02"}) + listed("対象市町村等", grades)
    return report(ASH_WARNING, body, event="", serial="", **heading)


ONE_OF_EACH = {
    "forecast": eew(area(), area("220", kind="19"), area("221", "4", "over", "01", None)),
    "warning": eew(area(), title=WARNING, warned=["222", "250"]),
    "cancel": cancel(WARNING),
    "test": report("緊急地震速報配信テスト", tag("Text", "テスト電文です。"), status="試験"),
    "realtime": realtime({"0410100": "5.6", "04101A0": "-1.4"}),
    "quake": observed(),
    "tsunami": tsunami(coast(), coast("250", "53", metres="NaN", description="巨大")),
    "offshore": offshore(),
    "nankai": nankai("120"),
    "transitional": transitional("南海トラフ地震臨時情報（巨大地震注意）\n本文"),
    "subsequent": report(SUBSEQUENT, tag("EarthquakeInfo", tag("Text", "本文"))),
    "volcano": volcano(),
    "ashfall": ashfall(),
    "ash_warning": ash_warning({"4620100": "02", "4520100": "01"}),
    "announcement": report("地震・津波に関するお知らせ", tag("Text", "お知らせです。")),
}


def content(xml):
    return bulletin.read_text(xml).content


def for_box(xml):
    return bulletin.read_text(xml).for_box()


def round_trip(message):
    """The content of the one telegram that a box's own framer finds in what it is sent."""
    (code,) = Framer().feed(message.for_box())
    return code_content.content(code_content.decode(code))
