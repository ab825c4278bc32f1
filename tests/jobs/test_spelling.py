"""Errors, warnings and notes name an argument as their reader would type it."""

import json
import threading
from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint.cli.apply import apply as apply_command
from gnuradio.scint.cli.flags import FlagCommand

from support.samples import noise, write_iq

RAW = {"format": "ci16", "rate": 1e5, "s4": 1, "tau0": 0.5}


@pytest.fixture(autouse=True)
def recording(in_empty_folder):
    write_iq("in", noise(2000, rms=9000))


def command(options, source="in", target="out"):
    flags = [f"--{k.replace('_', '-')}={v}" for k, v in options.items() if v is not None]
    apply_command([*flags, "--json", "--", source, target], standalone_mode=False)


def error_of(call, *arguments, **options):
    with pytest.raises(ValueError) as raised:
        call(*arguments, **options)
    return str(raised.value)


@pytest.mark.parametrize(
    ("options", "as_flags", "in_python"),
    [
        ({"truth_rate": 10}, "--truth-rate needs --truth", "truth_rate needs truth"),
        ({"skip": -1}, "--skip must be", "skip must be"),
        ({"sat": "5:x"}, "--sat takes PRN:S4:TAU0", "sat takes PRN:S4:TAU0"),
        (
            {"s4": None, "tau0": None},
            "say how to fade: --s4 with --tau0, --sat PRN:S4:TAU0, --profile or",
            'say how to fade: s4 with tau0, sat="PRN:S4:TAU0", profile or',
        ),
        (
            {"out_format": "ri8"},
            "the input (ci16) is I/Q and --out-format ri8 is",
            'the input (ci16) is I/Q and out_format="ri8" is',
        ),
    ],
)
def test_errors(options, as_flags, in_python):
    assert error_of(command, RAW | options).startswith(as_flags)
    assert error_of(scint.apply, "in", "out", **RAW | options).startswith(in_python)


def test_warnings_and_notes(capsys):
    options = RAW | {"cn0": 60, "out_format": "cf32"}
    command(options, target="a.cs8")
    printed = json.loads(capsys.readouterr().out)
    said = " ".join(printed["warnings"] + printed["notes"])
    assert "add --out-format" in said and "--cn0 takes IN for" in said and "use --gain -" in said
    result = scint.apply("in", "b.cs8", **options)
    said = " ".join(result.warnings + result.notes)
    assert "add out_format" in said and "cn0 takes source for" in said and "use gain=-" in said
    assert "--" not in said


@pytest.mark.parametrize("name", ["--gain", "my --force run", "{gain}", "OUT"])
def test_a_files_name_is_never_respelled(name):
    Path(name).write_bytes(Path("in").read_bytes())
    assert error_of(scint.apply, "in", name, **RAW).startswith(f"{name} exists; use force=True to")
    assert error_of(command, RAW, target=name).startswith(f"{name} exists; use --force to")
    assert error_of(scint.scan, name, format="ci16").startswith(f"{name} needs rate,")


def test_a_blocks_file_gets_pythons_spelling():
    Path("monitor.csv").write_text("time,s4\n0,0.5\n60,0.6\n")
    assert "`scint.apply(profile=...)` takes it" in error_of(scint.read_history, "monitor.csv")


def test_a_command_does_not_change_another_threads_spelling():
    said = []

    def refused():
        said.append(error_of(scint.scan, "in", format="ci16"))

    def both():
        refused()
        (other := threading.Thread(target=refused)).start()
        other.join()

    FlagCommand("both", callback=both)([], standalone_mode=False)
    assert "needs --rate" in said[0] and "needs rate" in said[1]


def test_analyze_names_its_own_threshold():
    np.savez("z.npz", t=np.arange(100) / 100, z=scint.generate(1, 0.1, 1))
    assert error_of(scint.analyze, "z.npz", threshold=-3).startswith("threshold must be")
