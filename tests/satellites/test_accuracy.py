"""Every signal and kind of motion, against fading the satellites before they are mixed."""

import numpy as np
import pytest

from support.engine_runs import MODES, decibels
from support.scenes import GPS_SCENES, SIGNAL_SCENES, judge, target_db

SCENES = GPS_SCENES | SIGNAL_SCENES
# The block needs 3 s: it takes half of that to lock and glide in, and errors last about 0.1 s.
# These targets lie near what the noise allows, and the error changes only once a second or so.
SECONDS = {"still": 6, "whole kHz apart": 6, "2 MHz filter": 6, "E E1 15 MS/s": 4.5}
LOWEST_ESTIMATE_DB = -50  # below it, the estimate is only an upper bound


@pytest.mark.parametrize("name", SCENES)
def test_the_error_and_its_estimate(name):
    """Both modes in one test, as making the scene takes longer than fading it."""
    scene = SCENES[name][0](SECONDS.get(name, 3))
    for mode in MODES:
        errors, estimates, switches = zip(*judge(mode, scene).values(), strict=True)
        assert all(each == [0] if mode == "recording" else len(each) == 1 for each in switches)
        assert max(errors) < target_db(name, mode), mode
        # Over all satellites: one alone scatters by 3 dB in so short a run.
        real, estimated = (decibels(10 ** (np.array(each) / 10)) for each in (errors, estimates))
        assert real - 5 < estimated < max(real + 5, LOWEST_ESTIMATE_DB), mode
