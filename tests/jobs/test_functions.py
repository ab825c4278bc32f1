"""The functions against the commands of the same names."""

import dataclasses
import importlib
import inspect
import json
import os
import re
import typing
from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint.jobs import scan as scan_job
from gnuradio.scint.jobs.analyze import AnalyzeOptions
from gnuradio.scint.jobs.apply import job as apply_job
from gnuradio.scint.jobs.evaluate import job as evaluate_job
from gnuradio.scint.jobs.options import names

from support.commands import gr_scint, python
from support.gps_composites import composite, satellites
from support.samples import noise, write_iq

RAW = {"format": "ci16", "rate": 1e5, "s4": 1, "tau0": 0.5}


def assert_same_values(result, printed):
    """JSON has null where Python has NaN or infinity."""
    values = json.loads(json.dumps(dataclasses.asdict(result)), parse_constant=lambda _: None)
    for remarks in {"warnings", "notes"} & set(values):  # they spell options differently
        assert len(values[remarks]) == len(printed.pop(remarks))
    assert {key: values[key] for key in printed} == printed


def assert_same_files(*names):
    for name in names:
        assert Path("function", name).read_bytes() == Path("command", name).read_bytes()


@pytest.fixture(autouse=True)
def folders(in_empty_folder):
    os.mkdir("function")
    os.mkdir("command")


@pytest.mark.parametrize(
    ("name", "taken"),
    [
        ("apply", apply_job.OPTIONS),
        ("evaluate", evaluate_job.OPTIONS),
        ("scan", scan_job.OPTIONS),
        ("analyze", names(AnalyzeOptions)),
    ],
    ids=["apply", "evaluate", "scan", "analyze"],
)
def test_signature_docstring_command_and_job_agree(name, taken):
    function = getattr(scint, name)
    command = getattr(importlib.import_module(f"gnuradio.scint.cli.{name}"), name)
    parameters = inspect.signature(function).parameters
    keywords = {key for key, each in parameters.items() if each.kind is each.KEYWORD_ONLY}
    assert keywords == set(taken)
    assert re.findall(r"^    (\w+): \S", inspect.getdoc(function), re.M) == list(parameters)

    # The others say only how the command prints.
    flags = {each.name: each for each in command.params if each.name not in ("as_json", "full")}
    assert set(flags) == set(parameters)
    for key in keywords:
        assert flags[key].opts[0] == "--" + key.replace("_", "-")
        default = flags[key].default  # a flag may have none where the job's is 0
        assert (parameters[key].default or 0) == (
            default if isinstance(default, int | float) else 0
        )
        assert type(None) in typing.get_args(parameters[key].annotation)


def test_apply_on_a_whole_stream(capfd, recwarn):
    write_iq("in", noise(200_000, rms=500))
    printed = gr_scint(
        "apply in command/out.sigmf-meta --format ci16 --rate 1e5 --s4 1 --tau0 0.5 --seed 3 "
        "--onset 1 --cn0 60 --out-format ci8 --truth command/t.csv"
    )
    result = scint.apply(
        Path("in"),
        Path("function/out.sigmf-meta"),
        **RAW,
        seed=np.int64(3),
        onset=1,
        cn0=60,
        out_format="ci8",
        truth=Path("function/t.csv"),
    )
    assert_same_values(result, printed)
    assert_same_files("out.sigmf-data", "out.sigmf-meta", "t.csv")
    assert result.samples == 200_000 and "steps of ci8" in result.warnings[0]
    assert "for one satellite" in result.notes[0]
    assert capfd.readouterr() == ("", "") and not recwarn


def test_apply_on_single_satellites():
    composite(satellites(2.6e6, 3), 2.6e6, cn0=50).tofile("in")
    printed = gr_scint(
        "apply in command/out --format cf32 --rate 2.6e6 --s4 1 --tau0 0.5 "
        "--sat 3 --sat 11:0.6:0.3 --sat 9"
    )
    options = RAW | {"format": "cf32", "rate": 2.6e6}
    result = scint.apply("in", "function/out", **options, sat=[3, "g11:0.6:0.3", "9"])
    assert_same_values(result, printed)
    assert_same_files("out")
    assert [(each.prn, bool(each.faded)) for each in result.satellites] == [
        (3, True),
        (11, True),
        (9, False),
    ]
    assert "G09 WAS NEVER FADED" in result.warnings[0]


@pytest.mark.parametrize("sat", [21, "21", "G21", (21,), np.array([21])])
def test_sat_is_one_or_several(sat):
    write_iq("in", noise(1000, rms=500))
    result = scint.apply("in", "out", **RAW | {"rate": 2.6e6}, sat=sat)
    assert [each.prn for each in result.satellites] == [21]


@pytest.mark.parametrize(
    ("options", "kind", "cause"),
    [
        ({"format": None}, ValueError, "in needs format"),
        ({"out_format": "x"}, ValueError, "out_format must"),
        ({"tau0": None}, ValueError, "s4 and tau0 go together"),
        ({"truth_rate": 10}, ValueError, "truth_rate needs truth"),
        ({"truth": "old.npz"}, ValueError, "use force=True"),
        ({"sat": "X05"}, ValueError, "sat names no satellite"),
        ({"cn0": 40, "cn0_prn": 40}, ValueError, "cn0_prn"),
        ({"cn0": 40, "satellites": 0}, ValueError, "satellites must"),
        ({"rate": "fast"}, ValueError, "rate must be in Hz"),
        ({"rate": [1e5]}, TypeError, "rate must be a number"),
        ({"seed": 1.5}, TypeError, "seed must be a whole number"),
        ({"conjugate": "no"}, TypeError, "conjugate must"),
        ({"sat": [None]}, TypeError, "sat must"),
        ({"sat": []}, ValueError, "sat is empty"),
        ({"sat": np.array([], int)}, ValueError, "sat is empty"),
        ({"sat": iter([])}, ValueError, "sat is empty"),
        ({"sat": {21: (0.3, 2)}, "rate": 2.6e6}, TypeError, "sat must"),
        ({"sat": True, "rate": 2.6e6}, TypeError, "sat must"),
        ({"cn0": False}, TypeError, "cn0 must be a number or None"),
        ({"truth": 3}, TypeError, "truth must"),
        ({"json": True}, TypeError, "no option 'json'"),
        ({"s4": None, "tau0": None, "profile": "none.csv"}, OSError, "none.csv"),
    ],
)
def test_errors_name_the_argument(options, kind, cause):
    write_iq("in", noise(1000, rms=500))
    Path("old.npz").touch()
    with pytest.raises(kind, match=re.escape(cause)) as raised:
        scint.apply("in", "out", **RAW | options)
    assert "--" not in str(raised.value) and not Path("out").exists()


def test_ctrl_c_is_raised_after_a_live_run_has_kept_its_files():
    os.mkfifo("in")
    python("""
import signal, sys, threading, time; from support.prelude import *
signal.signal(signal.SIGINT, signal.default_int_handler)
def feed():
    with open("in", "wb") as pipe:
        pipe.write(np.ones(10**6, np.complex64).tobytes())
        pipe.flush()
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        time.sleep(100)
threading.Thread(target=feed, daemon=True).start()
try:
    scint.apply("in", "out", format="cf32", rate=1e5, s4=1, tau0=0.5, truth="t.npz")
except KeyboardInterrupt:
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert not {"scipy", "click", "matplotlib"} & set(sys.modules)
else:
    raise AssertionError("Ctrl-C was swallowed")
""")
    sent, truth = np.fromfile("out", np.complex64)[::1000], scint.read_history("t.npz")[0]
    assert len(sent) > 900 and np.allclose(sent, truth, atol=1e-5)


def test_evaluate(capfd, recwarn):
    z = scint.generate(0.9, 0.5, 60)
    t = np.arange(len(z)) / 100
    np.savez("truth.npz", t=t, z=z)
    phase = np.unwrap(np.angle(z)) + 30 * t + np.pi * (t >= 20)
    np.savetxt("log.csv", np.c_[t + 7, phase], delimiter=",", header="time,phase_rad")
    printed = gr_scint(
        "evaluate log.csv --truth truth.npz --offset 7 --cn0 45 --prn 5 --plot command/e.png"
    )
    result = scint.evaluate(
        Path("log.csv"), "truth.npz", offset=7, cn0=45, prn="G05", plot=Path("function/e.png")
    )
    assert_same_values(result, printed)
    assert_same_files("e.png")
    assert result.satellites[0].slip_times == pytest.approx([20]) and not result.warnings
    assert scint.evaluate(["log.csv"], "truth.npz").offset == 7
    warning = scint.evaluate("log.csv", "truth.npz", offset=0).warnings[0]
    assert "does not follow" in warning and "--" not in warning
    assert capfd.readouterr() == ("", "") and not recwarn
    with pytest.raises(ValueError, match="check offset, skip"):
        scint.evaluate("log.csv", "truth.npz", offset=1000)
    np.savetxt("5.csv", np.c_[t, t * 0 + 5, phase], delimiter=",", header="time,prn,phase_rad")
    with pytest.raises(ValueError, match="hold G05, but not G07"):
        scint.evaluate("5.csv", "truth.npz", prn=7)
    with pytest.raises(ValueError, match="logs must"):
        scint.evaluate([], "truth.npz")


def test_analyze(capfd, recwarn):
    z = scint.generate(0.7, 0.1, 61)
    t, prn = np.arange(len(z)) / 100, np.full(len(z), 5)
    rows = np.c_[t, prn, z.real, z.imag]
    np.savetxt("z.csv", rows, delimiter=",", header="time,prn,i,q", comments="")
    printed = gr_scint("analyze z.csv --prn 5 --cutoff 0.05 --threshold 15")
    result = scint.analyze(Path("z.csv"), prn="G05", cutoff="0.05 Hz", threshold=15, band=None)
    assert set(dataclasses.asdict(result)) == set(printed) == {"rate", "histories", "warnings"}
    assert_same_values(result, printed)
    (found,) = result.histories
    assert (found.satellite, found.cutoff, len(found.minutes)) == ("G05", 0.05, 1)
    assert found.s4 == pytest.approx(np.std(abs(z) ** 2) / np.mean(abs(z) ** 2), rel=0.05)
    assert min(each.depth_db for each in found.fades) >= 15

    cn0 = 45 + 20 * np.log10(abs(z))
    np.savetxt("slow.csv", np.c_[t, cn0][::50], delimiter=",", header="time,cn0")
    assert "do not rely on tau0" in " ".join(scint.analyze("slow.csv").warnings)
    assert capfd.readouterr() == ("", "") and not recwarn
    with pytest.raises(TypeError, match="no option 'all'; it has band, cutoff"):
        scint.analyze("z.csv", all=True)
