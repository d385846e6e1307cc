"""CSV as people and spreadsheets save it."""

import pytest

CLEAN = "id,name,lat,lon,free_plugs\nS1,Città,45.5,9.25,2\n007,Nord,46,9,\n"
SAME = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "a stated delimiter": "sep=|\r\n" + CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " , "),
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,,,\n\n"),
    "empty columns": CLEAN.replace("\n", ",,\n"),
    "quoted cells": CLEAN.replace("Città", '"Città"'),
    "headings in words": CLEAN.replace("id,", "ID,").replace("free_plugs", "Free plugs"),
    "a whole number with decimals": CLEAN.replace(",2\n", ",2.0\n"),
}
REFUSED = {
    "line 2: is not UTF-8 text; save it as UTF-8": CLEAN.encode("cp1252"),
    "is not a text file": CLEAN.replace("à", "a").encode("utf-16-le"),
    "is empty; it needs at least a header with id": "",
    "row 1: is 'Our stations', but the file must begin with a header": f"Our stations\n{CLEAN}",
    "row 3: is not valid CSV": CLEAN.replace("Nord", '"Nord'),
    "with a decimal point and no commas": CLEAN.replace(",", ";").replace("45.5", "45,5"),
}


@pytest.mark.parametrize("variant", SAME)
def test_a_variant_is_read_like_the_clean_file(load, variant):
    stations = load(stations=SAME[variant]).stations

    assert stations == load(stations=CLEAN).stations
    assert (stations["S1"].name, stations["007"].lat) == ("Città", 46)


@pytest.mark.parametrize("message", REFUSED)
def test_a_file_that_cannot_be_read_gets_one_message(faults, message):
    (fault,) = faults(stations=REFUSED[message])

    assert fault.startswith("stations.csv")
    assert message in fault
