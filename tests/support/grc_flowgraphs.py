"""Builds a flowgraph around one GRC block, as GNU Radio Companion would."""

import functools
import itertools
import runpy
from pathlib import Path

from gnuradio import gr
from gnuradio.grc.core.platform import Platform


@functools.cache
def platform():
    version = (gr.major_version(), gr.api_version(), gr.minor_version())
    loaded = Platform(name="test", prefs=gr.prefs(), version=gr.version(), version_parts=version)
    loaded.build_library()
    return loaded


def around(key, language="python", variables=(), **parameters):
    """ones -> block -> head -> sink, less whatever ports the block lacks."""
    flowgraph = platform().make_flow_graph()

    def set_all(block, values):
        for name, value in values.items():
            block.params[name].set_value(str(value))
        return block

    def add(key, name, **values):
        return set_all(flowgraph.new_block(key), {"id": name, **values})

    options = {
        "id": "made",
        "generate_options": "no_gui",
        "run_options": "run",
        "output_language": language,
    }
    set_all(flowgraph.options_block, options)
    for name, value in {"samp_rate": "2e6", **dict(variables)}.items():
        add("variable", name, value=value)
    chain = [add(key, "block", **parameters)]
    if any(port.domain == "stream" for port in chain[0].sinks):
        ones = (
            add("blocks_vector_source_x", "ones", vector="[1, 1]") if language == "python" else None
        )
        # GRC's own C++ template for the vector source does not compile.
        chain.insert(0, ones or add("blocks_null_source", "zeros"))
    if any(port.domain == "stream" for port in chain[-1].sources):
        chain += [add("blocks_head", "head", num_items=1000), add("blocks_vector_sink_x", "sink")]
    flowgraph.rewrite()
    for upstream, downstream in itertools.pairwise(chain):
        flowgraph.connect(upstream.sources[0], downstream.sinks[0])
    flowgraph.rewrite()
    flowgraph.validate()
    return flowgraph


def errors(flowgraph):
    return [message for _, message in flowgraph.iter_error_messages()]


def write(flowgraph):
    assert errors(flowgraph) == []
    flowgraph.grc_file_path = str(Path("made.grc").resolve())
    platform().Generator(flowgraph, str(Path.cwd())).write()


def instantiate(flowgraph):
    write(flowgraph)
    return runpy.run_path("made.py")["made"]()
