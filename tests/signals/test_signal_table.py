"""All that names a signal agrees with the table. These tests take in a new row by themselves."""

import re

import pytest
from gnuradio import scint
from gnuradio.scint import _native
from gnuradio.scint._base.bands import band_frequency, band_list
from gnuradio.scint._base.satellites import Satellite
from gnuradio.scint._base.signals import KNOWN_SIGNALS, signal_list
from gnuradio.scint.formats.logs.signals import rinex_signal

from support.codes import all_of
from support.grc_flowgraphs import platform
from support.paths import ROOT

ROWS = _native.signal_table()
PAIRS = sorted((name, system) for name, system, *_ in ROWS)
KNOWN = {(row.name, row.system): row for row in KNOWN_SIGNALS}


def pairs_in(text):
    """From such as 'L1CA (G, J), E1 (E)'."""
    listed = re.findall(r"(\w+) \(([A-Z](?:, [A-Z])*)\)", text)
    return sorted((name, system) for name, systems in listed for system in systems.split(", "))


def test_help_texts_list_every_signal_once():
    assert pairs_in(signal_list()) == pairs_in(scint.gnss_source.__doc__) == PAIRS
    assert {row[2] for row in ROWS} <= set(map(band_frequency, band_list().split(", ")))


def test_companion_lists_every_signal_once():
    source, channel = (platform().blocks[f"scint_gnss_{each}"] for each in ("source", "channel"))
    menu = next(each for each in source.parameters_data if each["id"] == "signal")
    assert [label.split()[0] for label in menu["option_labels"]] == menu["options"]
    text = channel.documentation[""]
    assert pairs_in(" ".join(menu["option_labels"])) == pairs_in(text) == PAIRS
    for name, *_, lowest_rate in ROWS:
        assert re.search(rf" {name} {lowest_rate / 1e6:g}[,.]", text)
    # Companion would turn a saved value that is not in the menu into the default, in silence.
    assert {"L1CA", "L2C", "L5", "E1", "E5a", "B1C", "B1I"} <= set(menu["options"])


def test_what_the_manual_says_of_a_signal_is_in_the_table():
    section = (ROOT / "docs/blocks.md").read_text().split("## `gnss_source`")[1].split("\n## ")[0]
    stated = re.findall(r"^\| `(\w+)` \| ([A-Z, ]+) \| ([\d.]+) \| ([\d.]+) \|", section, re.M)
    assert len(stated) == section.count("\n| ") - 2 > 0
    table = {(name, system): (carrier, rate) for name, system, carrier, _, rate in ROWS}
    for name, systems, carrier, rate in stated:
        for system in systems.split(", "):
            assert table[name, system] == (float(f"{carrier}e6"), float(f"{rate}e6"))


def test_no_signal_has_two_rows_and_a_name_has_one_carrier():
    assert len(KNOWN) == len(KNOWN_SIGNALS)
    for row in KNOWN_SIGNALS:
        assert band_frequency(row.name) == row.carrier


def test_each_rinex_code_names_its_own_row():
    for row in KNOWN_SIGNALS:
        for code in row.rinex_codes.split():
            logged = rinex_signal(Satellite(all_of(row.system)[0]), f"L{code}", 4)
            assert (logged.signal, band_frequency(logged.band)) == (row.name, row.carrier)


@pytest.mark.parametrize(
    ("satellite", "signal", "code", "expected"),
    [
        # From RINEX 4.01 and the interface documents: chips a second, ms of a code period and of a
        # data symbol, whether it has a pilot, and whether it is BOC.
        ("G01", "L1CA", "1C", (1.023e6, 1, 20, False, False)),
        ("S37", "L1CA", "1C", (1.023e6, 1, 2, False, False)),
        ("J04", "L1CB", "1E", (1.023e6, 1, 20, False, True)),
        ("G01", "L2C", "2L", (0.5115e6, 20, 20, True, False)),
        ("J02", "L2C", "2X", (0.5115e6, 20, 20, True, False)),
        ("G01", "L5", "5I", (10.23e6, 1, 10, True, False)),
        ("J02", "L5", "5Q", (10.23e6, 1, 10, True, False)),
        ("E01", "E1", "1B", (1.023e6, 4, 4, True, True)),
        ("E01", "E5a", "5X", (10.23e6, 1, 20, True, False)),
        ("E01", "E5b", "7Q", (10.23e6, 1, 4, True, False)),
        ("C30", "B1C", "1P", (1.023e6, 10, 10, True, True)),
        ("C30", "B1I", "2I", (2.046e6, 1, 20, False, False)),
        ("C60", "B1I", "2I", (2.046e6, 1, 2, False, False)),
        ("C03", "B3I", "6I", (10.23e6, 1, 2, False, False)),
    ],
)
def test_what_the_readers_of_logs_are_told(satellite, signal, code, expected):
    row, sender = KNOWN[signal, satellite[0]], Satellite(satellite)
    told = (row.chip_rate, row.code_ms, row.symbol_ms(sender), row.has_pilot, row.is_boc)
    assert told == expected
    assert rinex_signal(sender, f"L{code}", 4).signal == signal
