"""The kernel, the blocks and `apply`."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
from gnuradio import analog, blocks, channels, gr, scint

from support.commands import command, soapy_environment
from support.paths import BUILD
from support.samples import noise, write_iq

from .measure import peak_megabytes, race, report


def kernel():
    printed = subprocess.check_output(BUILD / "tests/kernel_bench", text=True).split()
    (_, volk), *ours = zip(printed[::2], map(float, printed[1::2]), strict=True)
    for name, rate in ours:
        target = ">= 0.9" if name == scint._native.kernel_name() else ""
        report(
            f"{name} kernel / VOLK multiply by a constant",
            rate / volk,
            target,
            f"{rate:.0f} / {volk:.0f} MS/s",
        )


def rates(*contenders, rounds=9):
    """MS/s of null source, head, block, null sink, for each (make block, samples)."""

    def through(make, n):
        def run():
            block, flowgraph = make(), gr.top_block()
            head = blocks.head(gr.sizeof_gr_complex, n)
            is_source = block.input_signature().max_streams() == 0
            chain = (
                (block, head)
                if is_source
                else (blocks.null_source(gr.sizeof_gr_complex), head, block)
            )
            flowgraph.connect(*chain, blocks.null_sink(gr.sizeof_gr_complex))
            flowgraph.run()

        return run

    seconds = race(*(through(*each) for each in contenders), rounds=rounds)
    return [n / taken / 1e6 for (_, n), taken in zip(contenders, seconds, strict=True)]


def compare(name, ours, baseline, target):
    report(name, ours / baseline, target, f"{ours:.0f} / {baseline:.0f} MS/s")


def flowgraph():
    n = 10**8
    z = scint.generate(0.8, 0.8, 60, rate=50)
    ours, replay, constant, fading = rates(
        (lambda: scint.channel(2.6e6, 0.8, 0.8), n),
        (lambda: scint.replay(2.6e6, z, 50), n),
        (lambda: blocks.multiply_const_cc(0.6 + 0.8j), n),
        (lambda: channels.fading_model(8, 1e-6, True, 1.5, 0), n // 50),
    )
    compare("channel / multiply_const_cc", ours, constant, ">= 0.9")
    compare("replay / multiply_const_cc", replay, constant, ">= 0.9")
    compare("channel / fading_model, 8 sinusoids", ours, fading, ">= 20")


def thermal_noise():
    ours, stock = rates(
        (lambda: scint.thermal_noise(2.6e6, 45), 10**8),
        (lambda: analog.noise_source_c(analog.GR_GAUSSIAN, 1), 10**7),
    )
    compare("thermal_noise / noise_source_c", ours, stock, ">= 4")


def generate():
    ours, draws = race(
        lambda: scint.generate(1, 0.5, 3600),
        lambda: np.random.default_rng(0).standard_normal(4 * 256 * 7200),
        rounds=9,
    )
    report(
        "generate, an hour at 100 Hz (ms)",
        ours * 1e3,
        "< 70",
        f"NumPy draws as many normals in {draws * 1e3:.0f} ms",
    )
    call = "from gnuradio import scint; scint.generate(1, 0.5, {})"
    short, long = (peak_megabytes([sys.executable, "-c", call.format(s)]) for s in (1, 360_000))
    report("generate, 100 hours: MB beyond its output", long - short - 36e6 * 8 / 2**20, "< 5")


STOCK_APPLY = """
import sys
from gnuradio import blocks, gr
flowgraph = gr.top_block()
flowgraph.connect(
    blocks.file_source(gr.sizeof_short, "in"), blocks.interleaved_short_to_complex(),
    blocks.multiply_const_cc(0.6 + 0.8j), blocks.complex_to_interleaved_short(),
    blocks.file_sink(gr.sizeof_short, sys.argv[1]))
flowgraph.run()
"""


def apply():
    write_iq("short", noise(10**7, rms=500))
    Path("in").write_bytes(Path("short").read_bytes() * 10)
    os.sync()  # or writing the input back would slow whichever runs first
    options = "--format ci16 --rate 2.6e6 --s4 0.8 --tau0 0.8"

    def whole_process(arguments):
        def run():
            subprocess.run(arguments, check=True, capture_output=True)
            Path("out").unlink(missing_ok=True)

        return run

    # Writing a file can take longer than all the rest, and varies as much as the disk does.
    for out, name in ((os.devnull, "output discarded"), ("out", "to a file")):
        ours, stock, copy = race(
            whole_process(command(f"apply in {out} {options}")),
            whole_process([sys.executable, "-c", STOCK_APPLY, out]),
            whole_process(["dd", "if=in", f"of={out}", "bs=256K"]),
            rounds=15,
        )
        compare(f"apply / stock flowgraph, {name}", 100 / ours, 100 / stock, ">= 1.5")
        compare(f"dd / stock flowgraph, {name}", 100 / copy, 100 / stock, "")
    for name, size in (("short", "40 MB"), ("in", "400 MB")):
        peak = peak_megabytes(command(f"apply {name} {os.devnull} {options}"))
        report(f"apply, peak memory for {size} (MB)", peak, "< 200")


def real_if():
    """As many samples of each kind, so the real file has half the bytes."""
    numbers = (20 * noise(10**7).view(np.float32)).astype(np.int8)
    Path("ci8").write_bytes(numbers.tobytes() * 20)
    Path("ri8").write_bytes(numbers.tobytes() * 10)
    os.sync()

    def whole_process(name):
        line = f"apply {name} {os.devnull} --format {name} --rate 12e6 --s4 0.8 --tau0 0.8"
        return lambda: subprocess.run(command(line), check=True, capture_output=True)

    real, iq = race(whole_process("ri8"), whole_process("ci8"), rounds=9)
    compare("apply, ri8 / ci8, output discarded", 200 / real, 200 / iq, ">= 0.5")


def soak(seconds=600):
    """Both at once, so that they meet the same load."""
    subprocess.run(["cmake", "--build", BUILD, "--target", "soak"], check=True, capture_output=True)
    runs = {
        kind: subprocess.Popen(
            [BUILD / "tests/soak", kind, str(seconds), kind],
            env=soapy_environment(),
            stdout=subprocess.PIPE,
        )
        for kind in ("channel", "copy")
    }
    slowest = {kind: list(map(float, run.communicate()[0].split())) for kind, run in runs.items()}
    ours, copy = (json.loads(Path(kind).read_text()) for kind in runs)
    report(
        f"underruns in {seconds} s at 25 MS/s",
        ours["underruns"],
        f"<= {copy['underruns']}",
        f"{ours['samples']:.3g} samples",
    )
    for index, clock in enumerate(("wall clock", "CPU time")):
        report(
            f"slowest work(), {clock} (us)",
            slowest["channel"][index],
            detail=f"a copy: {slowest['copy'][index]:.0f}",
        )
