"""The example flowgraphs and scripts. No radio is involved: see flowgraph_runner.py."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml
from gnuradio import scint

from support import BUILD, ROOT, gr_scint, noise, python, soapy_environment, write_iq

EXAMPLES = ROOT / "examples"
RADIO_EXAMPLES = ["file_to_usrp", "usrp_inline", "file_to_soapy"]
CLOCK_DEVICE = "record=sent,report=report.json"
BACKOFF = 10 ** (-12 / 20)

needs_driver = pytest.mark.skipif(
    not (BUILD / "tests/soapy").exists(), reason="needs libsoapysdr-dev"
)


@pytest.fixture(scope="session")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compiled")
    subprocess.run(["grcc", "-o", folder, *EXAMPLES.glob("*.grc")], check=True, capture_output=True)
    return folder


@pytest.fixture
def drive(compiled):
    if not shutil.which("xvfb-run"):
        pytest.skip("needs xvfb")

    def drive(name, code, **settings):
        shutil.copytree(compiled, ".", dirs_exist_ok=True)
        runner = [
            sys.executable,
            ROOT / "tests/flowgraph_runner.py",
            name,
            json.dumps(settings),
            code,
        ]
        display = str(100 + os.getpid() % 5000)  # parallel tests would race for one
        done = subprocess.run(
            ["xvfb-run", "-a", "-n", display, *runner],
            capture_output=True,
            text=True,
            timeout=120,
            env={**os.environ, **soapy_environment(), "XDG_CONFIG_HOME": os.getcwd()},
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return json.loads(done.stdout.splitlines()[-1])

    return drive


def test_every_example_compiles(compiled):
    for example in EXAMPLES.glob("*.grc"):
        compile((compiled / f"{example.stem}.py").read_text(), example.name, "exec")


@pytest.mark.parametrize("name", RADIO_EXAMPLES)
def test_radio_flowgraphs_end_in_a_limiter_and_have_no_throttle(name):
    flowgraph = yaml.safe_load((EXAMPLES / f"{name}.grc").read_text())
    assert not [block for block in flowgraph["blocks"] if "throttle" in block["id"]]
    assert [source for source, _, sink, _ in flowgraph["connections"] if sink == "radio"] == [
        "limiter"
    ]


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


def test_the_single_satellite_example_fades_only_its_satellite(drive):
    quiet, faded = drive(
        "single_satellite",
        "sinks = [blocks.vector_sink_f(), blocks.vector_sink_f()]\n"
        "tb.connect(tb.to_db_3, sinks[0]); tb.connect(tb.to_db_11, sinks[1])\n"
        "tb.throttle.set_sample_rate(3e7); tb.start(); tb.show()\n"
        "pause(100, lambda: min(len(sink.data()) for sink in sinks) > 400)\n"
        "print(json.dumps([sink.data()[150:400] for sink in sinks]))",
    )
    z = scint.generate(1, 0.5, 8, rate=50, stream=11, average=True)[150:]
    assert (
        np.std(quiet) < 0.5 and np.corrcoef(10 ** (np.array(faded) / 10), abs(z) ** 2)[0, 1] > 0.99
    )


def test_the_two_band_example_fades_each_stream_by_its_own_band(drive):
    gr_scint(
        "generate bands.npz --model phase-screen --band L1 --band L5 "
        "--s4 0.7 --tau0 0.8 --duration 60"
    )
    shown = drive(
        "two_bands",
        "sinks = [blocks.vector_sink_f(), blocks.vector_sink_f()]\n"
        "tb.connect(tb.to_db_l1, sinks[0]); tb.connect(tb.to_db_l5, sinks[1])\n"
        "tb.throttle.set_sample_rate(3e7); tb.start(); tb.show()\n"
        "pause(100, lambda: min(len(sink.data()) for sink in sinks) > 200)\n"
        "print(json.dumps([sink.data()[:200] for sink in sinks]))",
        history=str(Path("bands.npz").resolve()),
    )
    for band, decibels in zip(("L1", "L5"), shown, strict=True):
        z = scint.read_history("bands.npz", band=band)[0]
        assert np.allclose(10 ** (np.array(decibels) / 20), abs(z[2:402:2]), atol=1e-3)


FADE_ALL = "tb.set_s4(1); tb.set_tau0(0.05); tb.start(); tb.wait()\n"


def assert_sent(x, rate):
    expected = x * scint.generate(1, 0.05, len(x) / rate, rate) * BACKOFF
    assert np.abs(np.fromfile("sent", np.complex64) - expected).max() < 1e-5


@pytest.mark.parametrize(("name", "rate"), [("file_to_usrp", 2.6e6), ("usrp_inline", 4e6)])
def test_usrp_flowgraphs_with_stand_ins(drive, name, rate):
    x = write_iq("gpssim.bin", noise(300_000, rms=500)) / 2048
    x.astype(np.complex64).tofile("received")
    gain = drive(name, FADE_ALL + "print([c[1] for c in calls if c[0] == 'set_normalized_gain'])")
    assert min(gain) == 0
    assert_sent(x, rate)


@needs_driver
def test_the_soapy_flowgraph_from_a_fifo_into_the_test_driver(drive):
    x = write_iq("in", noise(1_300_000, rms=500)) / 2048
    os.mkfifo("fifo")
    with subprocess.Popen("cat in > fifo", shell=True):
        drive(
            "file_to_soapy",
            FADE_ALL + "print(0)",
            path="fifo",
            driver="scint_clock",
            device=CLOCK_DEVICE,
        )
    report = json.loads(Path("report.json").read_text())
    assert (report["gain"], report["rate"], report["frequency"]) == (17, 2.6e6, 1575.42e6)
    assert_sent(x, 2.6e6)


@needs_driver
def test_the_test_driver_counts_underruns():
    python(
        "from support import *; from gnuradio import soapy\n"
        f"radio = soapy.sink('driver=scint_clock', 'fc32', 1, '{CLOCK_DEVICE}', '', [''], [''])\n"
        "radio.set_sample_rate(0, 1e7); flowgraph = gr.top_block()\n"
        "flowgraph.connect(blocks.vector_source_c(noise(10**5)), blocks.throttle(8, 2e5), radio)\n"
        "flowgraph.run()",
        **soapy_environment(),
    )
    assert json.loads(Path("report.json").read_text())["underruns"] > 0


@needs_driver
def test_the_headless_script_steps_up_the_severity():
    script = [sys.executable, EXAMPLES / "severity_steps.py", "--rate", "1e5", "--step", "0.5"]
    subprocess.run([*script, "--output", "file"], check=True)
    radio = ["--driver", "scint_clock", "--device", CLOCK_DEVICE]
    subprocess.run([*script, *radio], check=True, env={**os.environ, **soapy_environment()})
    assert Path("sent").read_bytes() == Path("file").read_bytes()
    assert json.loads(Path("report.json").read_text())["gain"] == 17
    amplitude = np.abs(np.fromfile("sent", np.complex64)).reshape(4, -1) / BACKOFF
    assert np.ptp(amplitude[0]) < 1e-5 and np.ptp(amplitude[3]) > 0.05
