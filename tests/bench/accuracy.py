"""The satellite engine's error against fading each satellite before they are mixed."""

import numpy as np

from support import dirty_streams as dirty
from support.engine_runs import MODES
from support.scenes import GPS_SCENES, SIGNAL_SCENES, judge, target_db

from .measure import report


def report_worst(name, verdicts, target):
    error, estimate, _ = max(verdicts, key=lambda each: each.error_db)
    losses = sum(len(each.switches) // 2 for each in verdicts)
    locks = [each.switches[0] if each.switches else np.inf for each in verdicts]
    detail = f"error_db {estimate:.1f}; all locked at {max(locks):.2f} s; {losses} losses"
    report(name, error, f"< {target}", detail)


def gps_accuracy():
    """The worst satellite's error in dB, with |z - 1|^2 held at its mean for S4 = 1."""
    for name, (make, _) in (GPS_SCENES | SIGNAL_SCENES).items():
        is_gps = name in GPS_SCENES
        scene = make(6 if is_gps else 3)
        for mode in MODES:
            verdicts = list(judge(mode, scene).values())
            bound = target_db(name, mode)
            if is_gps:
                report_worst(f"{name}, {mode}", verdicts, bound)
            else:
                for motion, verdict in zip(("still", "swaying"), verdicts, strict=True):
                    report_worst(f"{name}, {motion}, {mode}", [verdict], bound)


def report_spread(name, verdicts, target):
    real, said = (np.array(each) for each in list(zip(*verdicts, strict=True))[:2])
    detail = f"{real.max():.0f} to {real.min():.0f}; error_db {np.median(said):.0f}"
    report(name, np.median(real), target, f"{detail}, at most {max(real - said):.0f} too low")


def in_ci8(sky, rms):
    scale = np.float32(rms / sky.rms)
    x = dirty.store((sky.direct + sky.rest).view(np.float32) * scale, "ci8")
    result, y = dirty.apply(sky, "ci8")
    real = dirty.real_error_db(sky, (y - x) / scale, sky.direct, dirty.z_of(sky))
    return real, result.satellites[0].error_db


def dirty_accuracy():
    """The error of the stored samples at the worst of early, prompt and late, in five skies."""
    rows = {}
    for seed in range(5):
        sky = dirty.two_satellites(seconds=4, seed=seed)
        for rms in (1.5, 4, 10):
            rows.setdefault((f"ci8 with an RMS of {rms}", "< -30"), []).append(in_ci8(sky, rms))
        for mode in MODES:
            for name, (make, target) in {"clean": (lambda _: 0, -30), **dirty.INTERFERENCE}.items():
                bound = f"< {target + 3 * (mode == 'block')}"
                verdict = dirty.judge(mode, sky, make(sky))
                rows.setdefault((f"{name}, {mode}", bound), []).append(verdict)
            for name, spoil in dirty.SPOILED.items():
                verdict = dirty.judge(mode, sky, arrives=spoil(sky))
                rows.setdefault((f"{name}, {mode}", "< 0"), []).append(verdict)
    for (name, target), verdicts in rows.items():
        report_spread(name, verdicts, target)
