"""The satellite engine on a system that refuses it some of its threads."""

import json

from support.commands import python

# Threads get stacks so large that a limit on the address space leaves room for only `allowed` of
# them. Both are undone before GNU Radio starts its own threads.
CODE = """
import ctypes, hashlib, json, os, resource
from support.gps_composites import *

def limited(allowed):
    libc, stack = ctypes.CDLL(None), 2**29
    usual, large = (ctypes.create_string_buffer(256) for _ in range(2))
    assert libc.pthread_getattr_default_np(usual) == libc.pthread_attr_init(large) == 0
    assert libc.pthread_attr_setstacksize(large, ctypes.c_size_t(stack)) == 0
    assert libc.pthread_setattr_default_np(large) == 0
    limits = resource.getrlimit(resource.RLIMIT_AS)
    used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + allowed * stack + stack * 7 // 8, limits[1]))
    before = set(os.listdir("/proc/self/task"))
    block = scint.gps_channel(2e6, [3, 11], 1, 0.5)
    started = set(os.listdir("/proc/self/task")) - before
    resource.setrlimit(resource.RLIMIT_AS, limits)
    assert libc.pthread_setattr_default_np(usual) == 0
    return block, len(started)

x = composite(satellites(2e6, 0.6), 2e6)
made = [limited(allowed) for allowed in (1, 0, 8)]
outputs = [x, *(through(block, x=x) for block, _ in made)]
print(json.dumps([[n for _, n in made], [hashlib.sha256(y).hexdigest() for y in outputs]]))
"""


def test_the_output_is_the_same_when_threads_cannot_be_started():
    started, (unfaded, *faded) = json.loads(python(CODE, GR_SCINT_THREADS="4").splitlines()[-1])
    assert started == [1, 0, 3]
    assert len(set(faded)) == 1 and unfaded not in faded
