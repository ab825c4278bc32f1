"""`./run bench [NAME...]`. `soak` takes ten minutes, and runs only when it is named."""

import os
import sys
import tempfile

from . import models, streams

BENCHMARKS = {
    each.__name__: each
    for each in (
        streams.kernel,
        streams.flowgraph,
        streams.generate,
        streams.thermal_noise,
        streams.apply,
        models.tracking,
        streams.soak,
    )
}

names = sys.argv[1:] or [name for name in BENCHMARKS if name != "soak"]
if unknown := set(names) - set(BENCHMARKS):
    sys.exit(f"no benchmark {', '.join(unknown)}; there are {', '.join(BENCHMARKS)}")
for name in names:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        BENCHMARKS[name]()
        os.chdir("/")
