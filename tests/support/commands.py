"""Runs `gr_scint` and Python in processes of their own."""

import json
import os
import subprocess
import sys

from .forked_commands import run_forked
from .paths import BUILD, ROOT


def command(line, *more):
    return [str(BUILD / "bin/gr_scint"), *line.split(), *map(str, more)]


def gr_scint(line, *more):
    """Runs a command that must succeed, and returns its JSON."""
    done = run_forked(command(line, *more, "--json"))
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def refusal(line, *more):
    """Runs a command that must fail cleanly, and returns its one line of error."""
    done = run_forked(command(line, *more))
    errors = [each for each in done.stderr.splitlines() if each.startswith("gr_scint: error: ")]
    assert done.returncode in (1, 2) and len(errors) == 1, done.stderr
    assert "Traceback" not in done.stderr
    return errors[0]


def python(code, **environment):
    """Runs code in a new interpreter, and returns all that it printed."""
    done = subprocess.run(
        [sys.executable, "-c", code],
        env={
            **os.environ,
            "PYTHONPATH": f"{os.environ['PYTHONPATH']}:{ROOT / 'tests'}",
            **environment,
        },
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=200,
    )
    assert done.returncode == 0, done.stdout
    return done.stdout


def soapy_environment():
    """Soapy sees the tests' own driver, and not the system's folder of real ones."""
    return {"SOAPY_SDR_ROOT": os.devnull, "SOAPY_SDR_PLUGIN_PATH": str(BUILD / "tests/soapy")}
