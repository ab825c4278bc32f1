"""The example flowgraphs that need no radio."""

from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint

from support.commands import gr_scint
from support.paths import ROOT

EXAMPLES = ROOT / "examples"

# Runs until every curve has reached the given time, and prints the curves.
PLOT_UNTIL = """
from support.scope_curves import drawn
tb.start(); tb.show()
def reached(): return min((each["time"][-1] for each in drawn(tb.scope).values()), default=0)
pause(100, lambda: reached() >= {seconds})
curves = {{
    name: [each[key].tolist() for key in ("time", "power", "phase")]
    for name, each in drawn(tb.scope).items()
}}
"""


@pytest.fixture(autouse=True)
def own_temporary_folder(tmp_path, monkeypatch):
    """The runner leaves without cleaning up, and two_bands makes a temporary file."""
    monkeypatch.setenv("TMPDIR", str(tmp_path))


def plotted(drive, name, seconds, **settings):
    """For each curve, its times and the z that its power and phase stand for."""
    throttles = "[each for name, each in vars(tb).items() if name.startswith('throttle')]"
    curves = drive(
        name,
        f"for throttle in {throttles}: throttle.set_sample_rate(4 * tb.samp_rate)\n"
        f"{PLOT_UNTIL.format(seconds=seconds)}print(json.dumps(curves))",
        **settings,
    )
    return {
        name: (np.array(time), 10 ** (np.array(power) / 20) * np.exp(2j * np.pi * np.array(phase)))
        for name, (time, power, phase) in curves.items()
    }


def test_every_example_compiles(compiled):
    for example in EXAMPLES.glob("*.grc"):
        compile((compiled / f"{example.stem}.py").read_text(), example.name, "exec")


@pytest.mark.parametrize("name", ["live_fading", "single_satellite", "two_bands", "whole_sky"])
def test_a_window_opens_whole_and_plots_from_its_first_second(drive, name):
    first_times, hidden, plot_share = drive(
        name,
        f"{PLOT_UNTIL.format(seconds=0.2)}"
        "bars = tb.top_scroll.horizontalScrollBar(), tb.top_scroll.verticalScrollBar()\n"
        "pause(0.2); pause(5, lambda: not any(bar.maximum() for bar in bars))\n"
        "first_times = [time[0] for time, *_ in curves.values()]\n"
        "share = tb.scope.widget().height() / tb.height()\n"
        "print(json.dumps([first_times, [bar.maximum() for bar in bars], share]))",
    )
    assert max(first_times) < 0.02 and hidden == [0, 0] and plot_share > 0.75


def test_the_live_example_follows_its_sliders_and_shows_the_monitor(drive):
    shown = drive(
        "live_fading",
        "tb._s4_win.d_widget.counter.setValue(0.4); tb._tau0_win.d_widget.counter.setValue(0.1)\n"
        "tb.throttle.set_sample_rate(3e7); tb.start(); tb.show()\n"
        "labels = tb._s4_label_label, tb._tau0_label_label, tb._deepest_fade_db_label_label\n"
        "pause(100, lambda: all('-' not in label.text() for label in labels))\n"
        "print(json.dumps([float(label.text().strip(': ')) for label in labels]))",
    )
    assert shown[:2] == pytest.approx([0.4, 0.1], rel=0.25) and shown[2] > 3


def test_the_live_examples_probes_leave_a_closed_window_alone(drive):
    failures = drive(
        "live_fading",
        "import threading; from PyQt5 import sip\n"
        "failures = []; threading.excepthook = lambda raised: failures.append(str(raised))\n"
        "tb.start(); tb.close(); sip.delete(tb.top_scroll); time.sleep(1.2)\n"
        "print(json.dumps(failures))",
    )
    assert failures == []


def test_the_live_example_plots_its_channel(drive):
    time, z = plotted(drive, "live_fading", 1)["z"]
    expected = scint.generate(0.8, 0.8, time[-1] + 0.1)[np.rint(100 * time).astype(int)]
    assert z == pytest.approx(expected, abs=1e-3)


def test_the_single_satellite_example_fades_only_its_satellite(drive):
    curves = plotted(drive, "single_satellite", 3)
    assert list(curves) == ["G03", "G11"] and curves["G03"][1] == pytest.approx(1)
    time, z = curves["G11"]
    expected = scint.generate(1, 0.5, time[-1] + 0.1, 1000, stream=11)
    expected = expected[np.rint(1000 * time).astype(int)]
    assert z[time < 0.1] == pytest.approx(1)
    assert z[time > 1.5] == pytest.approx(expected[time > 1.5], abs=0.01)  # the plot's floor


def test_the_whole_sky_example_fades_each_system_by_its_own_z(drive):
    curves = plotted(drive, "whole_sky", 3)
    assert sorted(curves) == ["C30", "E07", "G21"]
    for name, stream in (("G21", 21), ("E07", 307), ("C30", 430)):
        time, z = curves[name]
        expected = scint.generate(0.8, 0.8, time[-1] + 0.1, stream=stream)
        expected = expected[np.rint(100 * time).astype(int)]
        assert z[time > 2.5] == pytest.approx(expected[time > 2.5], abs=0.01)


def test_the_real_if_example_turns_and_scales_its_carrier_by_z(drive):
    earlier, before, after, hidden = drive(
        "real_if",
        "late = blocks.delay(4, 1); tb.connect(tb.delay, late)\n"
        "sinks = [blocks.vector_sink_f() for _ in range(3)]\n"
        "thinned = [blocks.keep_one_in_n(4, 401) for _ in sinks]\n"
        "for chain in zip((late, tb.delay, tb.real_part), thinned, sinks): tb.connect(*chain)\n"
        f"{PLOT_UNTIL.format(seconds=1.2)}tb.stop(); tb.wait()\n"
        "bars = tb.top_scroll.horizontalScrollBar(), tb.top_scroll.verticalScrollBar()\n"
        "kept = [sink.data()[:10_000] for sink in sinks]\n"
        "print(json.dumps([*kept, [bar.maximum() for bar in bars]]))",
    )
    # Signal Source rounds its frequency, so the carrier's phase is taken from two of its samples.
    step, before = 2 * np.pi * 260e3 / 4e6, np.array(before)
    carrier = before + 1j * (earlier - before * np.cos(step)) / np.sin(step)
    faded = carrier * scint.generate(0.8, 0.8, 1.01, 4e6)[400::401][:10_000]
    assert np.all(np.abs(after - faded.real) < 0.01 * np.abs(faded)) and hidden == [0, 0]


@pytest.mark.parametrize("own_file", [False, True])
def test_the_two_band_example_fades_each_stream_by_its_own_band(drive, own_file):
    bands, settings = scint.phase_screen.generate(0.7, 0.8, 300, bands=("L1", "L5")), {}
    if own_file:
        gr_scint(
            "generate bands.npz --model phase-screen --band L1 --band L5 "
            "--s4 0.5 --tau0 1 --duration 60"
        )
        bands = {band: scint.read_history("bands.npz", band=band)[0] for band in bands}
        settings = {"history": str(Path("bands.npz").resolve())}
    curves = plotted(drive, "two_bands", 2, **settings)
    assert list(curves) == ["L1", "L5"]
    for band, (time, z) in curves.items():
        assert z == pytest.approx(bands[band][np.rint(100 * time).astype(int)], abs=1e-3)
