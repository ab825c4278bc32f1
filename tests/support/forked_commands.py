"""Runs `gr_scint` in a copy of a process that has already loaded its libraries.

Loading SciPy and Matplotlib takes longer than most commands in the tests. Each still has its own
process, folder, environment and exit status. The tests of pipes, signals and start-up use the real
program instead.
"""

import functools
import importlib
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from .paths import ROOT

# Not GNU Radio, which starts threads as it loads: a copy would wait for them for ever.
_LOADED = ["click", "tqdm", "scipy.io", "scipy.signal", "matplotlib.figure"]


@functools.cache
def _server():
    start = [sys.executable, "-c", f"from {__name__} import serve; serve()"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    paths = os.pathsep.join([os.environ["PYTHONPATH"], str(ROOT / "tests")])
    return subprocess.Popen(start, env={**os.environ, "PYTHONPATH": paths}, **pipes)


def run_forked(arguments):
    """As `subprocess.run`, with no input and with the output as text."""
    with tempfile.TemporaryDirectory() as folder:
        outputs = [str(Path(folder, name)) for name in ("out", "err")]
        request = [arguments, os.getcwd(), dict(os.environ), outputs]
        print(json.dumps(request), file=_server().stdin, flush=True)
        status = int(_server().stdout.readline())
        return subprocess.CompletedProcess(
            arguments, status, *(Path(x).read_text() for x in outputs)
        )


def serve():
    """Ends with its input. A copy leaves through `sys.exit`, as the real program does."""
    for name in _LOADED:
        importlib.import_module(name)
    for line in sys.stdin:
        if child := os.fork():
            print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
            continue
        sys.argv, folder, environment, outputs = json.loads(line)
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        for number, name in enumerate(outputs, 1):
            os.dup2(os.open(name, os.O_WRONLY | os.O_CREAT), number)
        sys.exit(importlib.import_module("gnuradio.scint.cli").main())
