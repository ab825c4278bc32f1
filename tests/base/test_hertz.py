"""Rates and frequencies as people type them."""

from pathlib import Path

import pytest
from gnuradio import scint
from gnuradio.scint._base.hertz import as_hertz
from hypothesis import given
from hypothesis import strategies as st

from support.commands import gr_scint, refusal
from support.samples import noise


@given(
    hertz=st.integers(-(10**10), 10**10),
    prefix=st.sampled_from([("", 0), ("k", 3), ("K", 3), ("M", 6), ("G", 9)]),
    unit=st.sampled_from(["", "Hz", "hz", "S/s", "sps", "Sa/s"]),
    space=st.sampled_from(["", " ", "\u00a0"]),
)
def test_every_spelling_gives_exactly_the_number(hertz, prefix, unit, space):
    text = f"{hertz / 10 ** prefix[1]:.9f}{space}{prefix[0]}{unit}"
    assert as_hertz("rate", text) == hertz


@pytest.mark.parametrize("text", ["2,6M", "2.6mhz", " 2.6E6 Hz ", "2_600_000"])
def test_loose_spellings(text):
    assert as_hertz("rate", text) == 2.6e6


@pytest.mark.parametrize("text", ["2,600k", "2,600,000", "100mHz", "M", "", "2.6MM", "2.6 ms"])
def test_what_is_unclear_is_refused(text):
    with pytest.raises(ValueError, match="rate"):
        as_hertz("rate", text)


def test_commands_and_functions_take_units():
    noise(5000).tofile("in")
    line = "--format cf32 --s4 1 --tau0 0.1 --rate"
    assert gr_scint(f"apply in a {line} 2.046M --truth t.npz --truth-rate 1kHz")["rate"] == 2046000
    assert scint.read_history("t.npz")[1] == 1000
    scint.apply("in", "b", format="cf32", rate="2.046 MS/s", s4=1, tau0=0.1)
    assert Path("a").read_bytes() == Path("b").read_bytes()
    assert gr_scint("generate z.npz --s4 1 --tau0 1 --duration 1 --rate 0.2k")["rate"] == 200
    assert "2.6MHz" in refusal(f"apply in c {line} fast")
