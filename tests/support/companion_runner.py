"""Starts the real Companion, `companion_runner.py FILE...`, and prints its canvases as JSON."""

import json
import os
import runpy
import shutil
import sys
import traceback
from pathlib import Path

import gi

gi.require_version("Gtk", "3.0")
from gi.repository import Gio, GLib, Gtk  # noqa: E402


def describe(flowgraph):
    return {
        "errors": [f"{where}: {what}" for where, what in flowgraph.iter_error_messages()],
        "missing": [block.key for block in flowgraph.blocks if block.is_dummy_block],
        "deprecated": [block.key for block in flowgraph.blocks if block.is_deprecated()],
        "boxes": {block.name: list(block.get_extents()) for block in flowgraph.blocks},
        "wires": [
            {
                "blocks": [wire.source_block.name, wire.sink_block.name],
                "start": wire.source_port.connector_coordinate_absolute,
                "end": wire.sink_port.connector_coordinate_absolute,
            }
            for wire in flowgraph.connections
        ],
    }


def report():
    try:
        window = Gio.Application.get_default().main_window
        canvases = {}
        for number, page in enumerate(window.get_pages()):
            window.notebook.set_current_page(number)
            page.flow_graph.update()
            while Gtk.events_pending():  # blocks get their sizes when they are drawn
                Gtk.main_iteration()
            canvases[Path(page.file_path).stem] = describe(page.flow_graph)
        print(json.dumps(canvases), flush=True)
    except Exception:
        traceback.print_exc()
        os._exit(1)
    os._exit(0)


GLib.timeout_add(1, report, priority=GLib.PRIORITY_LOW)
sys.argv[0] = shutil.which("gnuradio-companion")
runpy.run_path(sys.argv[0], run_name="__main__")
