"""A real receiver on the product's output."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, gr, scint

import receiver_test
from support.commands import gr_scint, refusal
from support.paths import ROOT

pytestmark = pytest.mark.skipif(not shutil.which("gnss-sdr"), reason="needs gnss-sdr")
RATE = 2.6e6


def receive(prns, more=""):
    """Runs GNSS-SDR on in.bin, with one channel for each PRN."""
    settings = (ROOT / "examples/gnss-sdr-l1.conf").read_text()
    settings = re.sub(
        r"Channel\d\.satellite=.*\n|Channels(_1C\.count|\.in_acquisition)=.*\n", "", settings
    )
    settings += f"Channels_1C.count={len(prns)}\nChannels.in_acquisition={len(prns)}\n{more}"
    settings += "".join(f"Channel{k}.satellite={prn}\n" for k, prn in enumerate(prns))
    Path("receiver.conf").write_text(settings)
    command = ["gnss-sdr", "--config_file=receiver.conf", "--log_dir=.", "--keyboard=false"]
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=200).stdout


def test_only_the_faded_prn_follows_its_z():
    sky = {4: (-2250, 0.0712), 13: (1375, 0.0683), 27: (3125, 0.0791)}
    flowgraph, total = gr.top_block(), blocks.add_cc()
    for port, (prn, (doppler, delay)) in enumerate(sky.items()):
        flowgraph.connect(scint.gps_source(RATE, prn, doppler, delay=delay), (total, port))
    flowgraph.connect(
        total,
        blocks.head(8, round(25 * RATE)),
        scint.thermal_noise(RATE, 48),
        blocks.complex_to_interleaved_short(False, 300),
        blocks.file_sink(2, "clean.bin"),
    )
    flowgraph.run()
    gr_scint("apply clean.bin in.bin --format ci16 --rate 2.6e6 --sat 13:0.9:0.2 --truth truth.npz")
    receive(sky)

    # GNSS-SDR's runs differ, and its pull-in can take some seconds: hence --skip.
    dumps = sorted(Path().glob("trk*"))
    scores = {
        each["prn"]: each
        for each in gr_scint("evaluate --truth truth.npz --skip 8 --plot e.png", *dumps)[
            "satellites"
        ]
    }
    assert scores[13]["power_correlation"] > 0.9 and scores[13]["tracked"] > 10
    assert scores[13]["s4_measured"] == pytest.approx(scores[13]["s4_true"], abs=0.1)
    dats = Path().glob("trk*.dat")
    assert gr_scint("evaluate --truth truth.npz --skip 8", *dats)["satellites"][1] == scores[13]

    # Scored as if PRN 13's z had been on every satellite, the others show none of it.
    z, rate = scint.read_history("truth.npz")
    np.savez("all.npz", t=np.arange(len(z)) / rate, z=z)
    assert "does not follow" in refusal("evaluate trk0.mat trk2.mat --truth all.npz --skip 8")
    assert scores[4]["s4_measured"] < 0.15 and scores[27]["s4_measured"] < 0.15
    # Records come every 20 ms only once the receiver has found the LNAV preamble.
    assert min(Path(f"trk{k}.dat").stat().st_size for k in range(3)) / 96 < 20_000


def test_a_position_fix_survives_two_severely_faded_satellites(data):
    fading = "--format 1bit --out-format ci16 --rate 2.6e6 --sat 3:1:0.5 --sat 21:1:0.5"
    assert gr_scint(f"apply {fading}", data / "iq/gpssim_50s_1bit.bin", "in.bin")["warnings"] == []
    # Spare channels: GNSS-SDR's runs differ, and now and then one is too late for the ephemeris.
    printed = receive([1, 3, 4, 8, 16, 21, 22, 26, 27, 31])
    fixes = re.findall(r"Lat = (\S+) \[deg\], Long = (\S+) \[deg\], Height ?= (\S+) \[m\]", printed)
    assert fixes, printed
    metres = (np.array(fixes[-1], float) - [-7.95, -14.40, 80]) * [110_600, 110_250, 1]
    assert np.linalg.norm(metres) < 30


def test_the_hardware_test_example_through_its_fifo():
    found = receiver_test.run_case(Path("case"), 1.0, 0.1, 45, duration=15)
    assert found["tracked"] > 5 and found["slips"] > 0 and found["power_correlation"] > 0.5
    assert Path("case/phase.png").exists()
