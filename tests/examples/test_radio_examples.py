"""The examples that drive a radio. No radio is involved: see uhd_stand_ins.py, and
native/soapy_clock_driver.cc."""

import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import yaml
from gnuradio import scint
from gnuradio.scint.radio import match_rate
from hypothesis import given
from hypothesis import strategies as st

from support.commands import python, soapy_environment
from support.engine_runs import decibels, window_errors
from support.flowgraphs import run
from support.gps_composites import composite, satellites
from support.paths import BUILD, ROOT
from support.samples import noise, read_iq, write_iq

EXAMPLES = ROOT / "examples"
RADIO_EXAMPLES = ["file_to_usrp", "usrp_inline", "file_to_soapy"]
BACKOFF = 10 ** (-12 / 20)
FILE_RATE = 2.6e6  # gps-sdr-sim's default
L1 = 1575.42e6
FADE_ALL = "tb.set_s4(1); tb.set_tau0(0.05); tb.start(); tb.wait()\n"

# driver, device, rate for a file at 2.6 MS/s, gain range, the converter's step
SOAPY_RADIOS = pytest.mark.parametrize(
    ("driver", "device", "rate", "gains", "step"),
    [
        ("hackrf", "", 3e6, (0, 61), 1 / 127),
        ("plutosdr", "", 2.6e6, (0, 89), 1 / 32768),
        ("bladerf", "", 2.6e6, (17, 73), 1 / 2048),
        ("bladerf", "board=2", 2.6e6, (-23.75, 66), 1 / 2048),
    ],
    ids=["hackrf", "pluto", "bladerf1", "bladerf2"],
)

needs_driver = pytest.mark.skipif(
    not (BUILD / "tests/soapy").exists(), reason="needs libsoapysdr-dev"
)


def tones(t):
    """A signal known between its samples, out to the edge of the C/A code's main lobe."""
    return 0.3 * sum(np.exp(2j * np.pi * hz * t) for hz in (-1_020_011, 37_003, 700_001))


def write_tones(path, seconds=0.2):
    write_iq(path, 2048 * tones(np.arange(round(seconds * FILE_RATE)) / FILE_RATE))


def assert_sent_tones(rate, z, step=0.0):
    """At `rate`, what was sent is the file's signal times z, whatever the filter's delay."""
    sent = np.fromfile("sent", np.complex64)
    assert len(sent) == pytest.approx(len(z), abs=100)
    settled = slice(200, min(len(sent), len(z)))
    t = np.arange(len(z))[settled] / rate
    sent, gain = sent[settled], z[settled] * BACKOFF
    delays = np.arange(-60, 60, 0.05) / FILE_RATE
    delay = max(delays, key=lambda d: np.vdot(tones(t[:500] - d) * gain[:500], sent[:500]).real)
    tone = np.exp(2j * np.pi * 700_001 * (t - delay)) * gain
    delay -= np.angle(np.vdot(tone, sent)) / (2 * np.pi * 700_001)
    assert np.abs(sent - tones(t - delay) * gain).max() < 1e-3 + np.sqrt(2) * step


def assert_radio_ready(rate):
    report = json.loads(Path("report.json").read_text())
    assert (report["rate"], report["frequency"], report["calibrated"]) == (rate, L1, True)
    assert FILE_RATE <= report["bandwidth"] <= 3.5e6
    return report


def steps(line):
    return subprocess.run(
        [sys.executable, EXAMPLES / "severity_steps.py", *line.split()],
        env={**os.environ, **soapy_environment()},
        capture_output=True,
        text=True,
        timeout=60,
    )


@pytest.mark.parametrize("name", RADIO_EXAMPLES)
def test_radio_flowgraphs_end_in_a_limiter_and_have_no_throttle(name):
    flowgraph = yaml.safe_load((EXAMPLES / f"{name}.grc").read_text())
    assert not [block for block in flowgraph["blocks"] if "throttle" in block["id"]]
    assert [source for source, _, sink, _ in flowgraph["connections"] if sink == "radio"] == [
        "limiter"
    ]


@pytest.mark.parametrize(
    "name", [*RADIO_EXAMPLES[:2], pytest.param(RADIO_EXAMPLES[2], marks=needs_driver)]
)
def test_the_window_shows_its_warning_and_controls_whole(drive, name):
    write_tones("gpssim.bin", 0.001)
    Path("received").write_bytes(bytes(8))
    texts, cut = drive(
        name,
        "tb.show(); pause(0.2); labels = tb.findChildren(Qt.QLabel)\n"
        "cut = [each.objectName() or type(each).__name__\n"
        "    for each in labels + tb.findChildren(Qt.QDoubleSpinBox)\n"
        "    if each.visibleRegion().boundingRect() != each.rect()\n"
        "    or each.width() < each.sizeHint().width()]\n"
        "print(json.dumps([[each.text() for each in labels], cut]))",
    )
    assert "Never radiate" in "".join(texts) and cut == []


@pytest.mark.parametrize(("device", "rate"), [("", 100e6 / 38), ("type=b200", 2.6e6)])
def test_a_file_leaves_a_usrp_at_its_true_speed(drive, device, rate):
    write_tones("gpssim.bin")
    state = "print([tb.radio.rate, tb.radio.frequency, tb.radio.gain])"
    assert drive("file_to_usrp", FADE_ALL + state, device=device) == [rate, L1, 0]
    assert_sent_tones(rate, scint.generate(1, 0.05, 0.2, rate))


@pytest.mark.parametrize(("device", "rate"), [("", 5e6), ("type=x4xx", 245.76e6 / 49)])
def test_the_inline_flowgraph_gives_its_transmitter_a_head_start(drive, device, rate):
    x = noise(600_000, rms=0.25)
    x.tofile("received")
    state = "print(json.dumps([tb.radio.faults, tb.radio.rate, tb.radio.frequency, tb.radio.gain]))"
    assert drive("usrp_inline", FADE_ALL + state, device=device) == [[], rate, L1, 0]
    expected = x * scint.generate(1, 0.05, 1.1 * len(x) / rate, rate)[: len(x)] * BACKOFF
    # Each way, 16 bits round I and Q by up to half a step.
    rounding = (1 + np.abs(expected / x)) * np.sqrt(0.5) / 32767
    assert np.all(np.abs(np.fromfile("sent", np.complex64) - expected) < 1e-5 + rounding)


def test_the_inline_flowgraph_transmits_the_fade_of_one_satellite(drive):
    """The input's RMS is 4 steps of 8 bits, and the radio runs 0.3 % above the rate asked for."""
    rate, seconds = 245.76e6 / 98, 2
    parts = satellites(rate, seconds, {3: (-3210.0, 0.0712345), 11: (1475.0, 0.0680021)})
    x = composite(parts, rate)
    level = 4 / 127 / x.std()
    (x * level).astype(np.complex64).tofile("received")
    state = "print(json.dumps([tb.radio.faults, tb.front_end.wire_format, tb.radio.wire_format]))"
    settings = {"device": "type=x4xx", "samp_rate": 2.5e6, "satellites": "G03,G05"}
    faults, *wire_formats = drive("usrp_inline", FADE_ALL + state, **settings)
    sent = np.fromfile("sent", np.complex64) / np.float32(level * BACKOFF)
    z = {3: scint.generate(1, 0.05, 1.1 * seconds, rate, stream=3)}
    errors = window_errors(sent, x, parts, z, rate, start=1.5)
    assert len(sent) == len(x) and decibels(errors[3]) < -30 and decibels(errors[11]) < -50
    assert faults == [] and wire_formats == ["sc16", "sc16"]


@needs_driver
@SOAPY_RADIOS
def test_the_soapy_flowgraph_with_each_radio(drive, driver, device, rate, gains, step):
    write_tones("gpssim.bin")
    slider_ends = drive(
        "file_to_soapy",
        FADE_ALL + "slider, ends = tb._tx_gain_win.d_widget.slider, []\n"
        "for end in (1000, 0): slider.setValue(end); ends.append(tb.tx_gain)\n"
        "print(ends)",
        driver=driver,
        device=device,
    )
    assert slider_ends == [gains[1], np.ceil(gains[0])]
    assert assert_radio_ready(rate)["highest_gain"] == np.ceil(gains[0])
    assert_sent_tones(rate, scint.generate(1, 0.05, 0.2, rate), step)


@needs_driver
def test_the_soapy_flowgraph_from_a_fifo_as_the_manual_starts_it(compiled):
    write_tones("in")
    os.mkfifo("samples")
    environment = {"QT_QPA_PLATFORM": "offscreen", "XDG_CONFIG_HOME": os.getcwd()}
    with (
        subprocess.Popen(["cp", "in", "samples"]) as writer,
        subprocess.Popen(
            [sys.executable, compiled / "file_to_soapy.py", "--path", "samples"],
            env={**os.environ, **soapy_environment(), **environment},
        ) as flowgraph,
    ):
        give_up, report = time.monotonic() + 60, Path("report.json")
        while flowgraph.poll() is None and time.monotonic() < give_up:
            if report.exists() and report.stat().st_size:
                break
            time.sleep(0.05)
        flowgraph.kill()
        writer.kill()
    assert_radio_ready(3e6)
    assert_sent_tones(3e6, np.ones(600_000), 1 / 127)


@pytest.mark.parametrize(
    ("name", "settings", "cause"),
    [
        ("file_to_usrp", {"samp_rate": 2631570}, "no simple ratio"),
        ("file_to_usrp", {"freq": 1575.42}, "cannot tune"),
        ("usrp_inline", {"freq": 1575.42}, "cannot tune"),
        ("usrp_inline", {"satellites": "G99"}, "got 99"),
        pytest.param(
            "file_to_soapy",
            {"driver": "plutosdr", "freq": 1575.42},
            "cannot tune",
            marks=needs_driver,
        ),
    ],
)
def test_flowgraphs_refuse_what_the_radio_cannot_do(drive, name, settings, cause):
    write_tones("gpssim.bin", 0.001)
    Path("received").write_bytes(bytes(8))
    with pytest.raises(AssertionError, match=f"error: .*{cause}"):
        drive(name, FADE_ALL + "print(0)", **settings)


@needs_driver
@SOAPY_RADIOS
def test_the_headless_script_with_each_radio(driver, device, rate, gains, step):
    write_tones("gpssim.bin", 0.21)
    done = steps(f"--input gpssim.bin --driver {driver} --device={device} --step 0.05")
    assert done.returncode == 0 and "warning" not in done.stderr, done.stderr
    assert assert_radio_ready(rate)["highest_gain"] == gains[0]
    channel = scint.channel(rate, 0, 1)
    for number, severity in enumerate([(0.4, 1), (0.8, 0.8), (1, 0.5)], 1):
        channel.schedule(0.05 * number, *severity)
    assert_sent_tones(rate, run(channel, x=np.ones(round(0.2 * rate))), step)


@needs_driver
@pytest.mark.parametrize("example", ["flowgraph", "script"])
def test_a_hackrf_sends_a_signal_far_below_its_last_bit_at_the_right_level(drive, example):
    """gps-sdr-sim's rms of 500, in a fade of 30 dB. The script's first step is quiet."""
    x = write_iq("gpssim.bin", noise(300_000, rms=16)) / 2048
    if example == "script":
        assert steps("--input gpssim.bin --driver hackrf --rate 3e6").returncode == 0
    else:
        drive("file_to_soapy", "tb.run(); print(0)", samp_rate=3e6)
    gain = np.vdot(x, np.fromfile("sent", np.complex64)) / np.vdot(x, x)
    assert gain == pytest.approx(BACKOFF, rel=0.02)  # the dither's sigma is 0.3 %


def test_the_headless_script_steps_up_the_severity():
    assert steps("--rate 1e5 --step 0.5 --output file").returncode == 0
    amplitude = np.abs(np.fromfile("file", np.complex64)).reshape(4, -1) / BACKOFF
    assert np.ptp(amplitude[0]) < 1e-5 and np.ptp(amplitude[3]) > 0.05


@needs_driver
def test_the_headless_script_sends_its_test_signal_at_the_gain_asked_for():
    assert steps("--driver hackrf --step 0.02 --gain 20").returncode == 0
    report = assert_radio_ready(3e6)
    assert (report["highest_gain"], report["samples"]) == (20, 240_000)
    one_ms = np.abs(np.fft.fft(np.fromfile("sent", np.complex64)[3000:33000]))[:5000] ** 2
    assert one_ms[::10].sum() > 0.95 * one_ms.sum()  # the code's lines are 1 kHz apart


def test_the_headless_script_says_when_its_input_is_too_short():
    write_tones("gpssim.bin", 0.1)
    assert "ended after 0.1 of 240 s" in steps("--input gpssim.bin --output file").stderr


@needs_driver
@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--driver bladerf --gain 0", "from 17 to 73 dB"),
        ("--driver hackrf --rate 25e6", "cannot send 25000000"),
        ("--driver hackrf --rate 2600010", "no simple ratio"),
    ],
)
def test_the_headless_script_refuses_what_the_radio_cannot_do(line, cause):
    done = steps(line + " --step 0.01")
    assert done.returncode == 1 and cause in done.stderr and "Traceback" not in done.stderr
    assert Path("sent").read_bytes() == b""


@given(st.integers(100_000, 2_500_000), st.booleans(), st.sampled_from([100e6, 125e6, 245.76e6]))
def test_a_rate_is_matched_exactly_or_refused(tens, whole_100_khz, clock):
    rate = round(10.0 * tens, -5 if whole_100_khz else 0)
    radio_rate = clock / (clock // rate)
    try:
        chain = match_rate(rate, radio_rate)
    except ValueError:
        assert not whole_100_khz or clock == 245.76e6
        return
    ratio = chain[0].interpolation() / chain[0].decimation() if chain else 1
    assert abs(rate * ratio - radio_rate) <= (0.01 if chain else 1)


@pytest.mark.parametrize(
    "rates", [(50e6, 25e6), (2.6, 1e6), (0, 1e6), (np.nan, 1e6), (1e6, np.nan)]
)
def test_rates_far_apart_or_senseless_are_refused(rates):
    with pytest.raises(ValueError, match="rate"):
        match_rate(*rates)


def test_the_manuals_pipe_gives_hackrf_transfer_what_it_is_told_to_expect():
    manual = (ROOT / "docs/radios.md").read_text()
    ours, rate = re.search(
        r"(gr_scint apply .*) \|\n +hackrf_transfer .* -s (\d+)", manual
    ).groups()
    write_tones("gpssim.bin")
    with open("piped", "wb") as piped:
        subprocess.run(ours.split(), stdout=piped, check=True)
    sent, t = read_iq("piped", np.int8), np.arange(520_000) / int(rate)
    expected = tones(t) * scint.generate(0.8, 0.8, 0.2, int(rate))
    assert abs(np.vdot(expected, sent)) > 0.99 * np.linalg.norm(expected) * np.linalg.norm(sent)


@needs_driver
def test_the_test_driver_counts_underruns():
    python(
        "from support.prelude import *; from gnuradio import soapy\n"
        "radio = soapy.sink('driver=scint_clock', 'fc32', 1, 'report=counts', '', [''], [''])\n"
        "radio.set_sample_rate(0, 1e7); flowgraph = gr.top_block()\n"
        "flowgraph.connect(blocks.vector_source_c(noise(10**5)), blocks.throttle(8, 2e5), radio)\n"
        "flowgraph.run()",
        **soapy_environment(),
    )
    assert json.loads(Path("counts").read_text())["underruns"] > 0
