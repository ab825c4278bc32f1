"""The spreading codes against the interface documents, and against other people's generators."""

import hashlib

import numpy as np
import pytest
from gnuradio.scint import _native
from scipy import fft

from support.codes import all_of, parts, signs

# File of the outside data: signal, systems, and the code among the signal's parts.
FAMILIES = {
    "gps_l1ca": ("L1CA", "GJS", lambda each: each[0].code),
    "galileo_e1c": ("E1", "E", lambda each: each[0].code),
    "galileo_e1b": ("E1", "E", lambda each: each[1].code),
    "beidou_b1c_pilot": ("B1C", "C", lambda each: each[0].code),
    "beidou_b1c_pilot_secondary": ("B1C", "C", lambda each: each[0].overlay),
    "beidou_b1c_data": ("B1C", "C", lambda each: each[1].code),
    "beidou_b1i": ("B1I", "C", lambda each: each[0].code),
    "gps_l2cm": ("L2C", "G", lambda each: each[0].code[::2]),
    "gps_l5q": ("L5", "G", lambda each: each[0].code),
    "gps_l5i": ("L5", "G", lambda each: each[1].code),
    "galileo_e5aq": ("E5a", "E", lambda each: each[0].code),
    "galileo_e5ai": ("E5a", "E", lambda each: each[1].code),
}


def family(name):
    signal, systems, pick = FAMILIES[name]
    return {each: pick(parts(each, signal)) for system in systems for each in all_of(system)}


def text(chips):
    return "".join(map(str, chips))


def number(chips):
    return int(text(chips), 2)


def listed(data, name):
    lines = (data / "codes" / f"{name}.txt").read_text().splitlines()
    return {line.split()[0]: line.split()[1:] for line in lines if not line.startswith("#")}


def last_l2c_chips(state, count):
    """Runs the register of IS-GPS-200's figure 3-12 backward from its end state."""
    chips = [state & 1]
    while len(chips) < count:
        chips.append(state >> 26)
        state = (state << 1) ^ (0o1112225171 * chips[-1])
    return chips[::-1]


def test_the_released_rows_keep_their_values_and_places():
    assert _native.signal_table()[:9] == [
        ("L1CA", "G", 154 * 10.23e6, 1.023e6, 2e6),
        ("L1CA", "J", 154 * 10.23e6, 1.023e6, 2e6),
        ("L1CA", "S", 154 * 10.23e6, 1.023e6, 2e6),
        ("E1", "E", 154 * 10.23e6, 1.023e6, 3e6),
        ("B1C", "C", 154 * 10.23e6, 1.023e6, 3e6),
        ("B1I", "C", 763 * 2.046e6, 2.046e6, 3e6),
        ("L2C", "G", 120 * 10.23e6, 1.023e6, 2e6),
        ("L5", "G", 115 * 10.23e6, 10.23e6, 10e6),
        ("E5a", "E", 115 * 10.23e6, 10.23e6, 10e6),
    ]


@pytest.mark.parametrize("name", FAMILIES)
def test_every_code_has_its_hash(data, name):
    expected = listed(data, name)
    for satellite, code in family(name).items():
        digest = hashlib.sha256(np.packbits(code).tobytes()).hexdigest()[:16]
        assert digest == expected[str(_native.Satellite(satellite).prn)][-1], satellite


def test_every_cl_code_starts_and_ends_as_listed(data):
    expected = listed(data, "gps_l2cl")
    for prn, satellite in enumerate(all_of("G"), 1):
        _, end, first = expected[str(prn)]
        code = parts(satellite, "L2C")[1].code[1::2]
        assert number(code[:24]) == int(first, 16)
        assert code[-100:].tolist() == last_l2c_chips(int(end, 8), 100)


def test_every_e5a_pilot_overlay_is_as_listed(data):
    expected = listed(data, "galileo_e5aq_secondary")
    for prn, satellite in enumerate(all_of("E"), 1):
        assert number(parts(satellite, "E5a")[0].overlay) == int(expected[str(prn)][0], 16)


@pytest.mark.parametrize(
    ("name", "satellite", "length", "first", "last"),
    [
        ("gps_l1ca", "G01", 1023, 0xC83949, 0x70E510),
        ("galileo_e1b", "E01", 4092, 0xF5D710, 0x99421A),
        ("galileo_e1c", "E50", 4092, 0xADDCED, 0x01BD0C),
        ("beidou_b1c_data", "C01", 10230, 0o53773116, 0o42711657),
        ("beidou_b1c_pilot", "C01", 10230, 0o71676756, 0o13053205),
        ("beidou_b1c_pilot_secondary", "C01", 1800, 0o27516364, 0o67377026),
        ("beidou_b1i", "C63", 2046, 0xF1ED21, 0x9BCF82),
        ("gps_l2cm", "G01", 10230, 0x2BDE1E, 0xBC418A),
        ("gps_l5i", "G01", 10230, 0xD8A8BD, 0xD759EE),
        ("gps_l5q", "G03", 10230, 0x3B82A9, 0x0DCFC1),
        ("galileo_e5ai", "E01", 10230, 0x3CEA9D, 0x1DC8BF),
        ("galileo_e5aq", "E50", 10230, 0x53DA0E, 0x774C59),
    ],
)
def test_first_and_last_chips(name, satellite, length, first, last):
    signal, _, pick = FAMILIES[name]
    code = pick(parts(satellite, signal))
    assert (len(code), number(code[:24]), number(code[-24:])) == (length, first, last)


def test_l2c_is_interleaved_and_ends_in_the_states_of_table_3_iia():
    cm, cl = (part.code for part in parts("G01", "L2C"))
    assert (len(cm), len(cl)) == (20460, 1534500)
    assert not cm[1::2].any() and not cl[::2].any()
    assert cm[::2][-100:].tolist() == last_l2c_chips(0o552566002, 100)
    assert cl[1::2][-100:].tolist() == last_l2c_chips(0o267724236, 100)


def test_e1_and_l2c_codes_are_balanced():
    codes = [part.code for each in all_of("E") for part in parts(each, "E1")]
    assert {code.sum() for code in codes} == {4092 // 2}
    for each in all_of("G"):
        assert [part.code.sum() for part in parts(each, "L2C")] == [10230 // 2, 767250 // 2]


def correlations(codes):
    """Of each code with itself and those after it, less its own peak."""
    spectra = fft.rfft(signs(np.array(codes)).astype(np.float32))
    for i, spectrum in enumerate(spectra):
        yield np.round(fft.irfft(spectra[i:] * spectrum.conj(), len(codes[0]))).ravel()[1:]


def test_all_l1ca_codes_are_of_one_gold_family():
    values = np.concatenate([*correlations([*family("gps_l1ca").values()])])
    assert set(np.unique(values)) == {-65, -1, 63}


@pytest.mark.parametrize("name", [name for name in FAMILIES if name != "gps_l1ca"])
def test_codes_correlate_no_more_than_random_ones(name):
    """Among 2e7 correlations of random codes, one passes 6 sigma with a chance of 4 %."""
    codes = [*family(name).values()]
    assert max(np.abs(each).max() for each in correlations(codes)) < 6 * np.sqrt(len(codes[0]))


NH20 = "00000100110101001110"


@pytest.mark.parametrize(
    ("satellites", "signal", "expected"),
    [
        ("G01 J10", "L1CA", [("", 20)]),
        ("S20 S58", "L1CA", [("", 2)]),
        ("E01 E50", "E1", 2 * [("0011100000001010110110010", 0), ("", 4)]),
        ("C01 C05 C59 C63", "B1I", [("", 2)]),
        ("C06 C58", "B1I", [(NH20, 20)]),
        ("G01", "L2C", [("", 20), ("", 0)]),
        ("G32", "L5", [(NH20, 0), ("0000110101", 10)]),
        ("E01", "E5a", [(f"{0x83F6F69D8F6E15411FB8C9B1C:b}", 0), ("10000100001011101001", 20)]),
    ],
)
def test_overlays_and_symbol_lengths(satellites, signal, expected):
    for each in satellites.split():
        assert [(text(part.overlay), part.symbol_ms) for part in parts(each, signal)] == expected
