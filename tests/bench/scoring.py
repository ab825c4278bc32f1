"""`evaluate`: a day of RINEX, and how often it counts planted slips exactly."""

import gzip
import sys
import time
from collections import Counter

import numpy as np
from gnuradio import scint
from gnuradio.scint._base.warnings import collected_warnings
from gnuradio.scint.formats.histories.array_files import write_npz
from gnuradio.scint.formats.histories.history import History, Series

from support.receivers import receiver

from .logs import SATELLITES, write_day
from .measure import peak_megabytes, report

_RUNS = 20


def evaluate_day():
    """Twelve of the 40 satellites are faded all day."""
    satellites = [scint._native.Satellite(name) for name in SATELLITES[:12]]
    z = {each: scint.generate(0.8, 0.8, 86400, stream=each.stream) for each in satellites}
    with open("truth.npz", "wb") as file:
        write_npz(file, History(100.0, [Series(own, each, "L1") for each, own in z.items()]))
    logs = {
        str(each): np.log(abs(own[::100])) + 1j * np.unwrap(np.angle(own + 0j))[::100]
        for each, own in z.items()
    }
    write_day("day.obs.gz", fading=lambda name, t: logs[name][t] if name in logs else 0j * t)
    start = time.perf_counter()
    with gzip.open("day.obs.gz") as file:
        for line in file:
            line.split()
    splitting, start = time.perf_counter() - start, time.perf_counter()
    call = "from gnuradio import scint; scint.evaluate('day.obs.gz', 'truth.npz')"
    megabytes, seconds = peak_megabytes([sys.executable, "-c", call]), time.perf_counter() - start
    report("scoring a day / splitting its lines", seconds / splitting, "<= 8", f"{seconds:.0f} s")
    report("peak memory (MB)", megabytes, "< 1000")


def _outcome(seed, count, rate, motion):
    made = receiver(seed, count, rate, 120, motion)
    try:
        with collected_warnings():
            result = scint.evaluate(made.log(), "truth.npz")
    except ValueError:
        return "withheld"
    found = [(each.slips, each.losses_of_lock) for each in result.satellites]
    if found == [(len(times), 0) for times in made.slips.values()]:
        return "exact"
    if result.totals.slips is None:
        return "withheld"
    return "warned" if result.warnings else "wrong"


def clock_and_motion():
    print("rate  motion  satellites  exact  withheld  warned  wrong")
    for rate in (1, 10):
        for motion in (None, "walk", "car"):
            for count in (3, 6, 9, 12):
                seen = Counter(_outcome(seed, count, rate, motion) for seed in range(_RUNS))
                shares = (seen[each] for each in ("exact", "withheld", "warned", "wrong"))
                print(f"{rate:4}  {motion or 'none':6}  {count:10}", *(f"{x:7}" for x in shares))
