import operator
import os
import statistics
import subprocess
import time


def race(*contenders, rounds=5):
    """Median seconds of each, taken in turns so that a busy moment hits all alike."""
    times = [[] for _ in contenders]
    for _ in range(rounds):
        for contender, taken in zip(contenders, times, strict=True):
            start = time.perf_counter()
            contender()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken) for taken in times]


def peak_megabytes(command):
    """Through a fresh launcher: a child inherits its parent's peak."""
    launcher = (
        "import resource, subprocess, sys\n"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True)\n"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    return (
        int(subprocess.check_output(["python3", "-c", launcher, *map(os.fspath, command)])) / 1024
    )


def report(name, value, target="", detail=""):
    verdict = ""
    if target:
        sign, bound = target.split()
        holds = {">=": operator.ge, "<=": operator.le, "<": operator.lt}[sign](value, float(bound))
        verdict = f"{target:9} {'ok' if holds else 'MISS'}"
    print(
        f"{name:52} {value:9.{0 if abs(value) >= 1000 else 2}f}  {verdict:15} {detail}", flush=True
    )
