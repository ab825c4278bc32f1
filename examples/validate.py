#!/usr/bin/env python3
"""Regenerates the tables and figures of docs/validation.md: ours beside the paper's.

    validate.py                       print the tables
    validate.py --docs docs           also write them, and the figures, into the manual
    validate.py --docs docs receiver  a part that is left out otherwise: it takes minutes
    validate.py --measured a.csv b.csv  only the fades of these records, beside the models'

The paper is Humphreys et al., IEEE JSTSP 3(4), 2009.
"""

import argparse
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import scint
from gnuradio.scint import analysis, phase_screen, sweep, theory, tracking
from matplotlib.figure import Figure
from scipy import signal

import receiver_test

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


def receiver(figures: Path | None) -> str:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for (*case, _, ts), found in zip(
            TABLE_IV, receiver_test.run_all(Path(folder)), strict=True
        ):
            ours = f"{found['ts']:.1f}" if found["slips"] else "no slip"
            rows.append(
                (
                    *case,
                    ts,
                    f"{found['te']:.1f}",
                    ours,
                    found["slips"],
                    found["losses_of_lock"],
                    f"{found['tracked']:.0f}",
                    f"{found['s4_measured']:.2f}",
                )
            )
        if figures:
            (figures / "receiver_phase.png").write_bytes(
                Path(folder, "s4_1.0_cn0_51.8/phase.png").read_bytes()
            )
    return table(
        "S4|tau0 (s)|C/N0|paper Ts|Te|GNSS-SDR Ts|slips|losses of lock|tracked (s)|S4 seen", rows
    )


def save(figure: Figure, figures: Path | None, name: str) -> None:
    for axes in figure.axes:
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
    if figures:
        figure.savefig(figures / name, dpi=90)


def figure_1(figures: Path | None) -> str:
    records = {
        "Cornell model": scint.generate(0.87, 0.5, 6000),
        "phase screens": phase_screen.generate(0.87, 0.5, 6000)["L1"],
    }
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes, grid, rows = figure.subplots(), np.linspace(0, 3, 300), []
    axes.plot(grid, theory.rice_pdf(grid, 0.87), "k", linewidth=1, label="Rice")
    axes.plot(grid, theory.nakagami_pdf(grid, 0.87), "k--", linewidth=1, label="Nakagami-m")
    for name, z in records.items():
        axes.hist(np.abs(z), 60, (0, 3), density=True, histtype="step", linewidth=1.5, label=name)
        fit = analysis.chi_square(z, 100, 0.5)
        below = (f"{100 * np.mean(np.abs(z) ** 2 < depth):.2f} %" for depth in (0.1, 0.01))
        rows.append(
            (
                name,
                f"{analysis.s4(z):.3f}",
                fit.samples,
                f"{fit.rice:.0f}",
                f"{fit.nakagami:.0f}",
                *below,
            )
        )
    axes.set(xlabel="amplitude", ylabel="density", title="Amplitude distributions at S4 = 0.87")
    save(figure, figures, "figure_1.png")
    return table("record|S4|samples|χ², Rice|χ², Nakagami-m|below -10 dB|below -20 dB", rows)


def figure_2(figures: Path | None) -> str:
    figure = Figure(figsize=(10, 4), layout="constrained")
    cases = {"weak, one screen": (1.0, 1), "strong, two screens": (30.0, 2)}
    rows = []
    for axes, (name, (strength, screens)) in zip(figure.subplots(1, 2), cases.items(), strict=True):
        geometry = phase_screen.Geometry(screens=screens)
        # The second band is there only to call for a finer grid, which shows more of the tail.
        fields = phase_screen.propagate(strength, 100, 3000, bands=("L1", 4e8), geometry=geometry)
        z = analysis.detrend(fields["L1"], 100, 0.1)
        tau0, slopes = analysis.tau0(z, 100), []
        tail = (
            (2, 4) if screens == 1 else (12, 24)
        )  # Hz: past the knee, and well inside the grid's band
        for label, x in (("amplitude", np.abs(z) + 0j), ("fading process", z)):
            f, density = signal.welch(x / x.std(), 100, nperseg=4096, return_onesided=False)
            shown, fitted = (f > 0) & (f < 1.5 * tail[1]), (f > tail[0]) & (f < tail[1])
            axes.loglog(f[shown], density[shown], linewidth=0.9, label=label)
            slopes.append(f"{np.polyfit(np.log(f[fitted]), np.log(density[fitted]), 1)[0]:.1f}")
        axes.loglog(
            f[shown], theory.power_spectrum(f[shown], tau0), "k--", linewidth=1, label="Butterworth"
        )
        axes.set(xlabel="frequency (Hz)", ylabel="density (1/Hz)", title=name)
        rows.append(
            (
                name,
                strength,
                f"{analysis.s4(z):.2f}",
                f"{tau0:.2f}",
                "{} to {}".format(*tail),
                *slopes,
            )
        )
    save(figure, figures, "figure_2.png")
    return table(
        "screens|strength (rad)|S4|tau0 (s)|band (Hz)|slope, amplitude|slope, fading process", rows
    )


def screen_records() -> Iterator[tuple[str, Array]]:
    for seed in range(3):
        yield "saturated", phase_screen.propagate(200, 15, 328, RATE, seed=seed)["L1"]
    for name, s4, tau0 in (("focusing", 1.0, 0.28), ("moderate", 0.79, 0.33), ("weak", 0.4, 0.5)):
        for seed in range(3):
            yield name, phase_screen.generate(s4, tau0, 328, RATE, seed=seed, detrend=False)["L1"]


def table_ii_on_screens(figures: Path | None) -> str:
    rows = []
    for name, raw in screen_records():
        z = analysis.detrend(raw, RATE)
        s4, tau0, truth = analysis.s4(z), analysis.tau0(z, RATE, "fit"), tracking.track(z, RATE)
        sigmas, slips = synthetic_runs(min(s4, 1), tau0, 328).T
        jitters = f"{truth.sigma_phi_deg:.1f}", spread(sigmas)
        rows.append((name, f"{s4:.2f}", f"{tau0:.2f}", *jitters, truth.slips, spread(slips)))
    header = "scatter|S4|tau0 (s)|σφ (°), screens|σφ (°), model|slips, screens|slips, model"
    return table(header, rows)


def bands(figures: Path | None) -> str:
    rows = []
    for s4 in (0.072, 0.405, 0.742, 1.067):
        z = list(phase_screen.generate(s4, 0.5, 6000, bands=("L1", "L2", "L5")).values())
        between = np.corrcoef(np.abs(z) ** 2)
        rows.append(
            (
                *(f"{analysis.s4(each):.3f}" for each in z),
                f"{between[0, 1]:.2f}",
                f"{between[1, 2]:.2f}",
            )
        )
    return table("S4 at L1|at L2|at L5|intensity correlation, L1 and L2|L2 and L5", rows)


def fade_statistics(z: Array, rate: float, depths: tuple[int, int]) -> list[float]:
    """The % of time below each depth; the fades below the first a minute, and their length."""
    duration = len(z) / rate
    fades, deeper = (analysis.fades(z, rate, depth, has_phase=False) for depth in depths)
    below, further = (sum(fade.length for fade in each) for each in (fades, deeper))
    length = below / len(fades) if fades else np.nan
    return [100 * below / duration, 100 * further / duration, 60 * len(fades) / duration, length]


def matched_runs(found: analysis.Analysis, rate: float, runs: int) -> Iterator[list[Array]]:
    """The Cornell model as sampled, with its power averaged over each step, and phase screens."""

    def screens(tau0: float, seed: int) -> Array:
        return phase_screen.generate(found.s4, tau0, found.duration, rate, seed=seed)["L1"]

    # The record's tau0 comes from its intensity's lag by the Cornell model, which screens do not
    # follow. So theirs is stretched until that lag is the same.
    lags = [analysis.intensity_time(screens(found.tau0, seed), rate) for seed in range(runs)]
    stretched = found.tau0 * found.intensity_time / float(np.mean(lags))
    for seed in range(runs):
        fine = scint.generate(min(found.s4, 1), found.tau0, found.duration, 10 * rate, seed)
        steps = fine[: len(fine) // 10 * 10].reshape(-1, 10)
        yield [steps[:, 0], np.sqrt(np.mean(np.abs(steps) ** 2, axis=1)), screens(stretched, seed)]


def with_range(values: Array, digits: int) -> str:
    low, high = np.nanpercentile(values, [2.5, 97.5])
    return f"{np.nanmean(values):.{digits}f} ({low:.{digits}f} to {high:.{digits}f})"


def measured_fades(paths: Iterable[Path], runs: int) -> str:
    """Each record beside runs of its own length, rate, S4 and tau0, all measured in one way."""
    rows = []
    for path in paths:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "this history has")  # no phase, and a level in dB-Hz
            z, rate = scint.read_history(path)
        found = analysis.analyze(z, rate, has_phase=False)
        depths = (10, 15) if found.s4 > 0.6 else (3, 5)  # weak scatter hardly ever reaches -10 dB
        models = [
            [fade_statistics(each, rate, depths) for each in run]
            for run in matched_runs(found, rate, runs)
        ]
        titles = [f"time below -{depth} dB (%)" for depth in depths]
        titles += [f"fades below -{depths[0]} dB, a minute", "their mean length (s)"]
        names = [f"S4 {found.s4:.3f}, tau0 {found.tau0:.2f} s", "", "", ""]
        values = fade_statistics(z, rate, depths)
        for name, title, digits, value, modelled in zip(
            names, titles, (1, 1, 1, 2), values, np.transpose(models), strict=True
        ):
            rows.append(
                (name, title, f"{value:.{digits}f}", *(with_range(x, digits) for x in modelled))
            )
    return table("record|figure|measured|Cornell model|the same, averaged|phase screens", rows)


PARTS: dict[str, Callable[[Path | None], str]] = {
    part.__name__: part
    for part in (
        tables_ii_iii,
        table_iv,
        separate_shaping,
        jitter,
        receiver,
        figure_1,
        figure_2,
        table_ii_on_screens,
        bands,
    )
}


def show(name: str, text: str, docs: Path | None) -> None:
    print(f"{name}\n{text}", flush=True)
    if docs:
        page = docs / "validation.md"
        before, start, rest = page.read_text("utf-8").partition(f"<!-- {name} -->\n")
        page.write_text(f"{before}{start}\n{text}\n{rest[rest.index('<!-- end -->') :]}", "utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}")
    parser.add_argument("--docs", type=Path, help="the folder that holds validation.md")
    parser.add_argument("--measured", type=Path, nargs="+", help="records, as analyze takes them")
    parser.add_argument("--runs", type=int, default=400, help="of each model, for --measured")
    arguments = parser.parse_args()
    if arguments.runs < 1:
        parser.error(f"--runs must be at least 1, got {arguments.runs}")
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {', '.join(unknown)}")
    usual = [] if arguments.measured else [name for name in PARTS if name != "receiver"]
    for name in arguments.parts or usual:
        show(name, PARTS[name](arguments.docs and arguments.docs / "images"), arguments.docs)
    if arguments.measured:
        show("measured_fades", measured_fades(arguments.measured, arguments.runs), arguments.docs)


if __name__ == "__main__":
    main()
