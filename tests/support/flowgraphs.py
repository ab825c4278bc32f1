"""Short flowgraphs, with their tags and commands."""

import numpy as np
import pmt
from gnuradio import blocks, gr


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
