"""Runs a recording through the fused pipeline."""

import signal
from collections.abc import Callable

from ... import _native
from ..._base.types import Bytes
from ..._base.warnings import warn
from ...formats.iq.recording import Recording
from .destination import SampleFile
from .live import Stopped, StopRequest

_MAX_CLIPPED_SHARE = 1e-5  # what the manual promises of the automatic gain
# Shorter chunks spend longer in Python, and longer ones push the engine's data out of the cache.
_ENGINE_CHUNK_SAMPLES = 1 << 18


def stream_through(
    recording: Recording,
    pipeline: _native.Pipeline,
    output: SampleFile,
    stop: StopRequest,
    after_chunk: Callable[[Bytes], object],
    single_satellites: bool,
) -> None:
    """Fade until the input ends or `stop` has a signal. A closed reader counts as SIGPIPE."""
    try:
        for chunk in recording.chunks(_ENGINE_CHUNK_SAMPLES if single_satellites else None):
            output.write(pipeline.process(chunk))
            after_chunk(chunk)
        output.write(pipeline.finish())
        output.finish()
    except BrokenPipeError:
        stop.signal = stop.signal or signal.SIGPIPE
    except Stopped:
        pass

    if pipeline.left_over and not stop.signal:
        warn(f"the last {pipeline.left_over} sample(s) fill no byte of 1bit, and were left out")
    if pipeline.clipped > _MAX_CLIPPED_SHARE * pipeline.samples:
        share = pipeline.clipped / pipeline.samples
        warn(f"{share:.2g} of the samples clipped; set a lower --gain")
