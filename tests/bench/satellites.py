"""The satellite engine's speed and memory. Each figure has beside it that with AVX2 kernels."""

import json
import os
import re
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np

from support.commands import command, soapy_environment
from support.paths import BUILD, ROOT

from .measure import peak_megabytes, race, report
from .skies import GPS, SNAPSHOT, SYSTEMS, WIDE, write_loop

ROUNDS = 3


def kernel_rates():
    printed = subprocess.check_output(BUILD / "tests/kernel_bench", text=True).split()
    return dict(zip(printed[::2], map(float, printed[1::2]), strict=True))


def kernels():
    """The environments to run in: the default, and then AVX2 if the processor has it."""
    has_avx2 = "avx2" in Path("/proc/cpuinfo").read_text().split()
    return [{}, {"GR_SCINT_KERNEL": "avx2"}] if has_avx2 else [{}]


def beside(name, figures, target, detail=""):
    ours, *avx2 = figures
    report(name, ours, target, "; ".join(filter(None, [*(f"AVX2: {f:.2f}" for f in avx2), detail])))


def run(arguments, environment, one_core=False):
    pinned = ["taskset", "-c", str(min(os.sched_getaffinity(0)))] if one_core else []
    return json.loads(
        subprocess.run(
            [*pinned, *arguments, "--json"],
            env=os.environ | environment,
            check=True,
            capture_output=True,
        ).stdout
    )


def apply_command(sky, path="in"):
    named = " ".join(f"--sat {name}:1:0.5" for name in sky.signals)
    return command(f"apply {path} {os.devnull} {sky.options()} {named}")


def appliers(sky, one_core=False):
    """The whole process, with its start and its search. It must fade every satellite throughout."""

    def apply(environment):
        summary = run(apply_command(sky), environment, one_core)
        assert len(summary["satellites"]) == len(sky.signals), summary
        assert not summary["warnings"], summary["warnings"]

    return [partial(apply, each) for each in kernels()]


def gnss_sdr_tracker(sky):
    """The example's receiver with a channel for each satellite, and no dumps."""
    settings = (ROOT / "examples/gnss-sdr-l1.conf").read_text()
    settings = re.sub(r"Channel(\d\.satellite|s_1C\.count|s\.in_acquisition)=.*\n", "", settings)
    for old, new in (
        ("in.bin", "in"),
        ("ishort", "ibyte"),
        ("Ishort", "Ibyte"),
        ("dump=true", "dump=false"),
    ):
        settings = settings.replace(old, new)
    count = len(sky.signals)
    settings += f"Channels_1C.count={count}\nChannels.in_acquisition={count}\n"
    settings += "".join(f"Channel{k}.satellite={int(n[1:])}\n" for k, n in enumerate(sky.signals))
    Path("receiver.conf").write_text(settings)

    def track():
        arguments = ["gnss-sdr", "--config_file=receiver.conf", "--log_dir=.", "--keyboard=false"]
        printed = subprocess.run(arguments, capture_output=True, text=True, check=True).stdout
        # Its threads print into each other's lines, so only the fixed words can be counted on.
        tracked = printed.count("Tracking of GPS L1 C/A signal started")
        assert tracked >= count, printed

    return track


def copy_opening(sky, seconds, source, target):
    with open(source, "rb") as whole:
        Path(target).write_bytes(whole.read(2 * round(sky.rate * seconds)))


def memory(sky):
    copy_opening(sky, sky.seconds / 10, "in", "short")
    short, long = (peak_megabytes(apply_command(sky, path)) for path in ("short", "in"))
    detail = f"for a tenth of the input: {short:.0f}"
    report(f"  peak memory for {sky.seconds:g} s (MB)", long, "< 500", detail)


def block_on_one_core(sky, seconds=10):
    """In a flowgraph from a file of floats, with its search, for each set of kernels."""
    numbers = np.fromfile("in", np.int8, 2 * round(sky.rate * seconds))
    (numbers / np.float32(128)).tofile("floats")
    script = f"""
import time
from gnuradio import blocks, gr, scint
block, flowgraph = scint.gnss_channel({sky.rate}, {list(sky.signals)}, 1, 0.5), gr.top_block()
flowgraph.connect(blocks.file_source(8, "floats"), block, blocks.null_sink(8))
start = time.perf_counter()
flowgraph.run()
print({seconds} / (time.perf_counter() - start))
assert all(each["locked"] for each in block.status())
"""
    speeds = [
        [run([sys.executable, "-c", script], each, one_core=True) for each in kernels()]
        for _ in range(2 * ROUNDS + 1)
    ]
    return np.median(speeds, axis=0)


def gps_speed():
    GPS.write("in")
    both, pinned = appliers(GPS), appliers(GPS, one_core=True)
    times = race(*both, *pinned, rounds=2 * ROUNDS + 1)
    on_both, on_one = times[: len(both)], times[len(both) :]
    beside(f"{GPS.title}, block on one core / real time", block_on_one_core(GPS), ">= 14")
    beside("  apply on one core / real time", [GPS.seconds / t for t in on_one], ">= 14")
    beside("  all cores / real time", [GPS.seconds / t for t in on_both], "")
    memory(GPS)


def against_gnss_sdr():
    """At two lengths, as the start of `apply` is a third of the shorter run."""
    if not shutil.which("gnss-sdr"):
        print("gnss-sdr is not installed, so there is nothing to compare with")
        return
    lengths = (GPS.seconds, 4 * GPS.seconds)
    GPS.write("whole", max(lengths))
    for seconds in lengths:
        copy_opening(GPS, seconds, "whole", "in")
        *ours, theirs = race(*appliers(GPS), gnss_sdr_tracker(GPS), rounds=5)
        beside(
            f"{GPS.title} for {seconds} s / GNSS-SDR tracking",
            [theirs / each for each in ours],
            ">= 8",
            f"{ours[0]:.2f} s against {theirs:.1f}",
        )


def gnss_speed():
    for sky, target in ((SYSTEMS, ">= 3"), (WIDE, ">= 1.5")):
        sky.write("in")
        times = race(*appliers(sky), rounds=ROUNDS)
        beside(f"{sky.title} / real time", [sky.seconds / t for t in times], target)
        memory(sky)


def scan():
    SNAPSHOT.write("in")

    def search(environment):
        rows = run(command(f"scan in {SNAPSHOT.options()}"), environment)["satellites"]
        assert {each["satellite"] for each in rows} == set(SNAPSHOT.signals), rows

    times = race(*(partial(search, each) for each in kernels()), rounds=1)
    beside("scan of 0.5 s at 4 MS/s, all systems (s)", times, "<= 10")


def avx2_ramp():
    """The ratio moves with what else the processor is doing, so it is taken many times."""
    runs = [kernel_rates() for _ in range(21)]
    if "avx2" in runs[0]:
        ratios = [rates["avx2"] / rates["volk"] for rates in runs]
        detail = f"from {min(ratios):.2f} to {max(ratios):.2f}"
        report(
            "AVX2 ramp kernel / VOLK multiply by a constant", np.median(ratios), ">= 0.9", detail
        )


def gnss_soak(seconds=600):
    """For each set of kernels. A copy runs at the same time, so that both meet the same load."""
    subprocess.run(["cmake", "--build", BUILD, "--target", "soak"], check=True, capture_output=True)
    write_loop("loop", WIDE)
    for environment in kernels():
        runs = {
            kind: subprocess.Popen(
                [BUILD / "tests/soak", kind, str(seconds), kind, "loop"],
                env=soapy_environment() | environment,
                stdout=subprocess.PIPE,
            )
            for kind in ("satellites", "copy")
        }
        printed, _ = (each.communicate()[0].split() for each in runs.values())
        ours, copy = (json.loads(Path(kind).read_text()) for kind in runs)
        report(
            f"{WIDE.title}, underruns in {seconds:g} s{', AVX2' if environment else ''}",
            ours["underruns"],
            f"<= {copy['underruns']}",
            f"{ours['samples']:.5g} samples; a copy: {copy['samples']:.5g}",
        )
        report("  locked at the end", int(printed[-1]), f">= {len(WIDE.signals)}")
