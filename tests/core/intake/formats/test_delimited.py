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
    "a legacy code page": CLEAN.encode("cp1252"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-le"),
    "a title and a total": f"Our stations\n\n{CLEAN}Total,,,,2\n",
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "encoded twice": CLEAN.encode().decode("cp1252"),
    "German": CLEAN.replace(
        "id,name,lat,lon,free_plugs", "Nr.,Bezeichnung,Breitengrad,Längengrad,Ladepunkte"
    ),
    "French": CLEAN.replace(
        "id,name,lat,lon,free_plugs", "Identifiant,Nom,Latitude,Longitude,Prises"
    ),
    "one cell for both": 'id,name,position,free_plugs\nS1,Città,"45.5, 9.25",2\n007,Nord,(46; 9),\n',
    "Excel's guard for zeros": CLEAN.replace("007", "'007"),
}
REFUSED = {
    "is not a text file": b"\x00\x01\x00\x00id" * 9,
    "is empty; it needs at least a header": "",
    "row 1: is 'a, b', but stations need a header that has id": "a,b\n1,2\n",
    "row 3: is not valid CSV": CLEAN.replace("Nord", '"Nord'),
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
