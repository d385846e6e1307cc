from dashboard.figures.common.framing import bounds_of

CITY = [(48 + north / 100, 11 + east / 100) for north in range(5) for east in range(5)]


def test_a_map_frames_the_city_and_not_its_stray_point():
    assert bounds_of([*CITY, (48.4, 11.8)]) == bounds_of(CITY) == [(48, 11), (48.04, 11.04)]


def test_a_suburb_and_a_second_town_are_no_strays():
    assert bounds_of([*CITY, (48.06, 11)])[1] == (48.06, 11.04)
    assert bounds_of([*CITY, *((lat + 1, lon) for lat, lon in CITY[:5])])[1] == (49, 11.04)
    assert bounds_of([(48, 11), (48, 11), (49, 12)]) == [(48, 11), (49, 12)]
