"""The tracking testbed."""

from gnuradio import scint

from .measure import race, report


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
