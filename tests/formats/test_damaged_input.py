"""A damaged file is read or refused with a ValueError, and never anything else."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.parsers import PARSERS, parse_or_refuse

PIECES = [
    b"",
    b",",
    b";",
    b"\n",
    b'"',
    b"#",
    b"-",
    b"0",
    b"nan",
    b"1e308",
    b"1e-320",
    b"\xff",
    b"[]",
    b"null",
]
edits = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 6), st.sampled_from(PIECES)), min_size=1, max_size=4
)


@pytest.mark.parametrize("name", PARSERS)
@settings(max_examples=300)
@given(choice=st.integers(0, 9), changes=edits)
def test_small_edits(name, choice, changes):
    samples = PARSERS[name].samples
    data = samples[choice % len(samples)]
    for place, length, piece in changes:
        at = int(place * len(data))
        data = data[:at] + piece + data[at + length :]
    assert parse_or_refuse(name, data) != ""


def metadata(**fields):
    return json.dumps({"global": {"core:datatype": "ci8", **fields}})


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("profile", "time (h),s4,tau0\n1e308,1,1\n", "line 2"),
        ("history", "time,I,Q\n0,1e308,1e308\n1,1,1\n", "line 2"),
        ("history", "time,amplitude,phase_cycles\n0,1,1e308\n1,1,1\n", "line 2"),
        ("history", "time,I,Q\n0,1,1\n1e-320,1,1\n", "rate must be"),
        ("ismr", "1660,180300,2,0,0,30,45,1e308,1e308\n", "line 1"),
        ("log", "time,phase_rad,amplitude\n0,1,1e308\n1,1,1\n", "line 2"),
        ("sigmf", metadata(deep=0).replace("0", "[" * 600 + "]" * 600), "nested"),
        ("sigmf", metadata(big=0).replace("0", "1e999"), "1e999 is not"),
    ],
    ids=range(8),
)
def test_extreme_values(name, text, cause):
    assert cause in (parse_or_refuse(name, text.encode()) or "accepted")
