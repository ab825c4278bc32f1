#!/usr/bin/env python3
"""Regenerates the tables and figures of docs/validation.md: ours beside the paper's.

    validate.py                       print the tables
    validate.py --docs docs           also write them, and the figures, into the manual
    validate.py --docs docs receiver  the one part that is left out otherwise: it takes minutes

The paper is Humphreys et al., IEEE JSTSP 3(4), 2009.
"""

import argparse
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import scint
from gnuradio.scint import analysis, sweep, tracking

Array = np.ndarray[Any, Any]
RATE = 1000

# S4, tau0, duration, then sigma-phi and slips from the synthetic columns.
TABLES_II_AND_III = [
    (1.0, 0.28, 328, 16.8, 70.7),
    (0.79, 0.33, 328, 9.2, 12.1),
    (0.87, 0.18, 200, 17.5, 35.9),
    (1.0, 0.36, 265, 15.0, 41.6),
    (0.69, 0.18, 174, 11.8, 5.6),
    (0.87, 0.26, 225, 12.7, 19.2),
    (0.61, 0.47, 162, 3.63, 0.1),
    (0.96, 0.09, 81, 32.7, 69.4),
    (0.95, 0.26, 123, 15.6, 19.8),
    (0.51, 0.71, 138, 1.60, 0.0),
]
# S4, tau0, C/N0, then Te as printed and Ts as measured.
TABLE_IV = [
    (0.8, 0.8, 51.8, 109, 164),
    (0.8, 0.8, 43.8, 30, 26),
    (1.0, 0.5, 51.8, 15, 10),
    (1.0, 0.5, 43.8, 9, 5),
]


def table(header: str, rows: Iterable[Iterable[object]]) -> str:
    titles = header.split("|")
    lines = [titles, ["---"] * len(titles), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def synthetic_runs(s4: float, tau0: float, duration: float) -> Array:
    """Sigma-phi and slips for seeds 0 to 9, with the paper's loop settings."""
    results = (
        tracking.track(scint.generate(s4, tau0, duration, RATE, seed), RATE) for seed in range(10)
    )
    return np.array([(result.sigma_phi_deg, result.slips) for result in results])


def spread(values: Array) -> str:
    return f"{values.mean():.1f} ± {values.std(ddof=1):.1f}"


def tables_ii_iii(figures: Path | None) -> str:
    rows = []
    for s4, tau0, duration, sigma, slips in TABLES_II_AND_III:
        our_sigma, our_slips = synthetic_runs(s4, tau0, duration).T
        sigma_off, slips_off = our_sigma.mean() / sigma - 1, our_slips.mean() - slips
        missed = abs(sigma_off) > 0.25 or abs(slips_off) > max(0.25 * slips, 3)
        verdict = "**miss**" if missed else "yes"
        rows.append(
            (
                s4,
                tau0,
                duration,
                sigma,
                spread(our_sigma),
                f"{sigma_off:+.0%}",
                slips,
                spread(our_slips),
                verdict,
            )
        )
    return table(
        "S4|tau0 (s)|T (s)|paper σφ (°)|our σφ (°)|off by|paper slips|our slips|within", rows
    )


def table_iv(figures: Path | None) -> str:
    rows = []
    for s4, tau0, cn0, te, ts in TABLE_IV:
        cases = sweep.grid([s4], [tau0], [cn0], detector=tracking.DETECTORS, duration=655, runs=100)
        found = {row.case.detector: row for row in sweep.run(cases)}
        main, pilot = found["dd-atan2"], found.pop("pilot")
        gains = [pilot.ts / row.ts for row in found.values()]
        rows.append(
            (
                s4,
                tau0,
                cn0,
                te,
                f"{main.te:.1f}",
                ts,
                f"{main.ts:.1f} ({main.ts_low:.1f} to {main.ts_high:.1f})",
                f"{pilot.ts:.0f}",
                f"{pilot.ts / main.ts:.1f} ({min(gains):.1f} to {max(gains):.1f})",
            )
        )
    return table(
        "S4|tau0 (s)|C/N0|paper Te|our Te|paper Ts|our Ts (95 %)|pilot Ts|pilot gain (range)",
        rows,
    )


def shaped_separately(z: Array, rate: float, seed: int) -> Array:
    """z's amplitude, with an independent Gaussian phase that has the spectrum of z's phase."""
    spectrum = np.fft.rfft(np.unwrap(np.angle(analysis.detrend(z, rate, 0.1))))
    turns = np.exp(2j * np.pi * np.random.default_rng(seed).random(len(spectrum)))
    return np.abs(z) * np.exp(1j * np.fft.irfft(spectrum * turns, len(z)))


def separate_shaping(figures: Path | None) -> str:
    rows = []
    for s4, tau0 in ((0.8, 0.8), (0.9, 0.4), (1.0, 0.5)):
        z = scint.generate(s4, tau0, 6000, RATE)
        for cn0 in (None, 45):
            results = [
                tracking.track(each, RATE, cn0=cn0) for each in (z, shaped_separately(z, RATE, 0))
            ]
            rows.append(
                (
                    s4,
                    tau0,
                    cn0 or "no noise",
                    *(each.slips for each in results),
                    *(f"{each.sigma_phi_deg:.1f}" for each in results),
                )
            )
    return table(
        "S4|tau0 (s)|C/N0|slips, model|slips, separate|σφ (°), model|σφ (°), separate", rows
    )


def jitter(figures: Path | None) -> str:
    rows = []
    for cn0 in (30, 35, 45):
        carrier = 10 ** (cn0 / 10)
        textbook = np.degrees(np.sqrt(10 / carrier * (1 + 1 / (2 * 0.01 * carrier))))
        ours = (tracking.track(np.ones(10**6), RATE, each, cn0=cn0) for each in tracking.DETECTORS)
        rows.append((cn0, f"{textbook:.2f}", *(f"{each.sigma_phi_deg:.2f}" for each in ours)))
    return table("|".join(("C/N0", "textbook", *tracking.DETECTORS)), rows)


PARTS: dict[str, Callable[[Path | None], str]] = {
    part.__name__: part for part in (tables_ii_iii, table_iv, separate_shaping, jitter)
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}")
    parser.add_argument("--docs", type=Path, help="the folder that holds validation.md")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {', '.join(unknown)}")
    for name in arguments.parts or [name for name in PARTS if name != "receiver"]:
        text = PARTS[name](arguments.docs and arguments.docs / "images")
        print(f"{name}\n{text}", flush=True)
        if arguments.docs:
            page = arguments.docs / "validation.md"
            before, after = re.split(
                f"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", page.read_text("utf-8"), flags=re.S
            )
            page.write_text(f"{before}\n{text}\n{after}", "utf-8")


if __name__ == "__main__":
    main()
