import pytest

from eewbox import settings
from eewbox.estimate import prediction
from eewbox_host.errors import UsageError
from eewbox_host.japan import municipality, places, tables


def test_stations_are_all_those_within_30_km():
    near = places.stations(35.68, 139.77)
    km = {
        code: prediction.distance_km(35.68, 139.77, *at)
        for code, at in places.positions("realtime_stations").items()
    }
    assert near and set(near) == {code for code in km if km[code] <= 30}
    assert places.stations(30, 150) == ()


def test_a_box_without_the_estimate_gets_no_file():
    assert places.site_files(settings.parse("area = 350\nlatitude = 35.68\nlongitude = 139.77")) == {}


@pytest.mark.parametrize(
    ("texts", "code", "area"),
    [
        ("那覇市 那覇 なはし ナハシ ﾅﾊｼ 沖縄県那覇市 4720100 ４７２０１", "4720100", "801"),
        ("仙台市 仙台 せんだい", "0410000", "222"),
        ("堺市", "2714000", "521"),
        ("横浜市中区 横浜中区 よこはましなかく 神奈川県横浜市中区山下町1", "1410400", "360"),
        ("仙台市青葉区本町", "0410100", "222"),
        ("新宿区 しんじゅくく 東京都新宿区西新宿2-8-1", "1310400", "350"),
        ("東京都府中市 東京府中市", "1320600", "351"),
        ("広島県安芸郡府中町", "3430200", "592"),
        ("郡山市", "0720300", "250"),
        ("しまし", "2421500", "462"),
        ("茅ケ崎市 茅ヶ崎", "1420700", "360"),
        ("上川町", "0145700", "126"),
    ],
)
def test_a_name_as_people_write_it(texts, code, area):
    for text in texts.split():
        found = municipality.find(text)
        assert (found.code, found.area) == (code, area), text


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("府中市", "(?s)1320600.*3420800"),
        ("だてし", "(?s)北海道.*福島県"),
        ("港区", "(?s)東京港区.*名古屋港区.*大阪港区"),
        ("佐世保市", "(?s)730.*737"),
        ("北海道", "give more of the name"),
        ("", "no municipality"),
        ("つしまs", "no municipality"),
        ("0410199", "no municipality"),
    ],
)
def test_it_never_guesses(text, said):
    with pytest.raises(UsageError, match=said):
        municipality.find(text)


def test_municipalities_are_found_by_their_own_names():
    for code, row in list(tables.table("municipalities").items())[::7]:
        for text in (row["name"], row["kana"]):
            assert code in [found.code for found in municipality.search(text)], text


def test_a_position():
    assert municipality.nearest(38.268, 140.869).area == "222"
    with pytest.raises(UsageError, match="on land"):
        municipality.nearest(38, 145)
