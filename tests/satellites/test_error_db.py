"""error_db against the real error of the stored samples, where the fade does not arrive well."""

import pytest
from gnuradio import scint

from support.dirty_streams import SPOILED, apply, filtered, judge, two_satellites, with_echo
from support.engine_runs import MODES

MARGIN_DB = 5


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("name", SPOILED)
def test_an_error_is_reported_at_its_size(name, mode, capfd):
    sky = two_satellites(seconds=2.5)
    real_db, said_db, warnings = judge(mode, sky, arrives=SPOILED[name](sky))
    assert real_db > -30 and said_db == pytest.approx(real_db, abs=MARGIN_DB)
    told = str(warnings) if mode == "recording" else "".join(capfd.readouterr())
    if abs(real_db + 20) > 1:  # nearer to the limit, chance decides
        assert ("The likely cause: it has an echo" in told) == (real_db > -20)


@pytest.mark.parametrize(
    "spoil", [lambda sky: filtered(sky, 3, 0.6), lambda sky: with_echo(sky, 0.5, 2, 0.3)]
)
def test_an_error_on_l5_is_reported(spoil):
    sky = two_satellites(12e6, 0.7, "L5")
    real_db, said_db, warnings = judge("recording", sky, arrives=spoil(sky))
    assert real_db > -30 and said_db > real_db - MARGIN_DB and (real_db < -20 or warnings)


@pytest.mark.parametrize("seconds", [0.06, 0.09])
def test_a_short_recording_claims_no_more_than_it_can_show(seconds):
    for seed in range(3):
        sky = two_satellites(4e6, seconds, "B1C", "C", seed=seed)
        real_db, said_db, warnings = judge("recording", sky)
        assert said_db > max(real_db - MARGIN_DB, -30) and warnings == []
    assert "too short or too weak to judge the fade of C27 B1C" in apply(sky)[0].notes[-1]


def test_a_weak_signal_is_named_as_the_cause():
    sky = two_satellites(seconds=0.12, cn0=34)
    real_db, said_db, warnings = judge("recording", sky)
    assert real_db > -25 and said_db > -20 and "the signal is weak" in warnings[0]


@pytest.mark.parametrize(
    ("file", "options"),
    [
        ("L2_20211202_084700_4MHz_IQ.bin", {"rate": 4e6, "frequency": 1227.6e6, "conjugate": True}),
        ("jrc_L5_30M_ci8.bin", {"rate": 30e6, "frequency": 1176.328125e6, "skip": 0.023}),
        ("signalsim_B1I_500ms.bin", {"rate": 5e6, "frequency": 1561.098e6}),
    ],
)
def test_recordings_raise_no_false_alarm(data, file, options):
    result = scint.apply(
        data / "iq" / file, "y", format="ci8", sat="all", s4=0.8, tau0=0.8, **options
    )
    assert len(result.satellites) >= 5 and result.warnings == []
