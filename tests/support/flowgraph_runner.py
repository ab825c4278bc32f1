"""Runs a flowgraph that grcc made: `flowgraph_runner.py NAME SETTINGS_AS_JSON CODE`.

CODE runs with the flowgraph as `tb`. UHD is replaced before anything can construct a device,
since that would search the network.
"""

import importlib
import json
import os
import sys
import time
from pathlib import Path

import uhd_stand_ins
from gnuradio import blocks, gr  # noqa: F401  (for CODE)
from PyQt5 import Qt


def pause(seconds, until=lambda: False):
    end = time.monotonic() + seconds
    while time.monotonic() < end and not until():
        application.processEvents()
        time.sleep(0.01)


uhd_stand_ins.install()
name, settings, code = sys.argv[1:]
sys.path[:0] = [os.getcwd(), str(Path(__file__).parents[1])]  # the flowgraph, and `support`
application = Qt.QApplication([])
module = importlib.import_module(name)
tb = getattr(module, name)(**json.loads(settings))
getattr(module, "snippets_main_after_init", lambda _: None)(tb)
if hasattr(tb, "flowgraph_started"):  # from GRC 3.10.11, probe threads wait for it
    start = tb.start
    tb.start = lambda *limit: (start(*limit), tb.flowgraph_started.set())
exec(code)
sys.stdout.flush()
os._exit(0)  # GRC's probe threads never end
