"""The tracking testbed and the phase screens."""

import math
import sys

from gnuradio import scint

from .measure import peak_megabytes, race, report


def tracking():
    z = scint.generate(1, 0.5, 3600, rate=1000)
    ours, making = race(
        lambda: scint.tracking.track(z, 1000, cn0=45), lambda: scint.generate(1, 0.5, 3600, 1000)
    )
    report(
        "tracking.track / real time",
        3600 / ours,
        ">= 10000",
        f"generate makes its z at {3600 / making:.0f}",
    )


def phase_screen():
    def three_bands(s4, tau0, duration):
        return lambda: scint.phase_screen.generate(s4, tau0, duration, bands=("L1", "L2", "L5"))

    usual, fastest, longer = race(
        three_bands(0.8, 0.8, 600), three_bands(1, 0.09, 600), three_bands(0.8, 0.8, 6000)
    )
    report("phase screens, 600 s of three bands (s)", usual, "< 1", "S4 0.8, tau0 0.8 s")
    report("the same at the paper's extreme (s)", fastest, "< 1", "S4 1, tau0 0.09 s")
    report(
        "ten times the length / that",
        longer / usual,
        f"<= {10 * math.log(600_000) / math.log(60_000):.1f}",
    )
    call = "from gnuradio import scint; scint.phase_screen.generate(1, 0.09, 600, bands={})"
    call = call.format(("L1", "L2", "L5"))
    report("peak memory at the extreme (MB)", peak_megabytes([sys.executable, "-c", call]), "< 300")
