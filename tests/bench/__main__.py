"""`./run bench [NAME...]`. Those in `SLOW` take minutes, and run only when named.
A soak takes its duration in seconds, as in `gnss_soak=60`."""

import os
import sys
import tempfile

from . import accuracy, logs, models, satellites, scoring, streams

BENCHMARKS = {
    each.__name__: each
    for each in (
        streams.kernel,
        streams.flowgraph,
        streams.generate,
        streams.thermal_noise,
        streams.apply,
        streams.real_if,
        models.tracking,
        models.phase_screen,
        logs.rinex_day,
        scoring.evaluate_day,
        scoring.clock_and_motion,
        satellites.gps_speed,
        satellites.against_gnss_sdr,
        satellites.gnss_speed,
        satellites.scan,
        satellites.avx2_ramp,
        accuracy.gps_accuracy,
        accuracy.dirty_accuracy,
        satellites.gnss_soak,
        streams.soak,
    )
}

SOAKS = ("soak", "gnss_soak")

SLOW = (*SOAKS, "gps_accuracy", "dirty_accuracy", "evaluate_day", "clock_and_motion")

asked = sys.argv[1:] or [name for name in BENCHMARKS if name not in SLOW]
runs = [each.split("=", 1) for each in asked]
if unknown := {name for name, *_ in runs} - set(BENCHMARKS):
    sys.exit(f"no benchmark {', '.join(unknown)}; there are {', '.join(BENCHMARKS)}")
if any(seconds and not (name in SOAKS and seconds[0].isdecimal()) for name, *seconds in runs):
    sys.exit(f"only {' and '.join(SOAKS)} take a duration, in whole seconds")
for name, *seconds in runs:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        BENCHMARKS[name](*map(int, seconds))
        os.chdir("/")
