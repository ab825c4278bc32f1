"""What the tests and benchmarks share."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, gr

ROOT = Path(__file__).resolve().parents[1]
BUILD = Path(os.environ.get("GR_SCINT_BUILD", ROOT / "build"))
BETA = 1.23964643681047


def rho(lag_over_tau0, beta=BETA):
    """The paper's equation 7."""
    x = beta * np.abs(lag_over_tau0)
    return np.exp(-x) * (np.cos(x) + np.sin(x))


def noise(n, seed=0, rms=1.0):
    pairs = np.random.default_rng(seed).standard_normal(2 * n, dtype=np.float32)
    return pairs.view(np.complex64) * np.float32(rms / np.sqrt(2))


def run(*chain, x=None, n=None, buffer=None, tags=(), port=0):
    """What comes out of `port` of the last block, for the input x or for n samples of a source."""
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    if x is None:
        flowgraph.connect(*chain, blocks.head(gr.sizeof_gr_complex, n), sink)
    else:
        flowgraph.connect(blocks.vector_source_c(x, tags=list(tags)), *chain)
        flowgraph.connect((chain[-1], port), sink)
        if port:
            flowgraph.connect(chain[-1], blocks.null_sink(gr.sizeof_gr_complex))
    flowgraph.run(*[buffer] * bool(buffer))
    run.tags = sink.tags()
    return np.array(sink.data(), np.complex64)


def tag(offset, key, value):
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), pmt.to_pmt(value), pmt.PMT_F))


def post(block, message):
    """Queued now, and handled before the block's first sample."""
    block._post(
        pmt.intern("cmd"), message if isinstance(message, pmt.pmt_base) else pmt.to_pmt(message)
    )


def command(line, *more):
    return [str(BUILD / "bin/gr_scint"), *line.split(), *map(str, more)]


def gr_scint(line, *more):
    """Runs a command that must succeed, and returns its JSON."""
    done = subprocess.run(command(line, *more, "--json"), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def refusal(line, *more):
    """Runs a command that must fail cleanly, and returns its one line of error."""
    done = subprocess.run(
        command(line, *more), capture_output=True, text=True, stdin=subprocess.DEVNULL
    )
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


def read_iq(path, dtype=np.int16):
    return np.fromfile(path, dtype).astype(np.float64).view(complex)


def write_iq(path, x, dtype=np.int16):
    np.round(np.asarray(x, complex).view(float)).astype(dtype).tofile(path)
    return read_iq(path, dtype)
