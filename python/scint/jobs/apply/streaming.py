"""Runs a recording through the fused pipeline."""

import signal
from collections.abc import Callable, Iterator

from ... import _native
from ..._base.spelling import spelled
from ..._base.types import Bytes
from ..._base.warnings import warn
from ...formats.iq.recording import Recording
from .capture import Capture
from .live import Stopped, StopRequest

_MAX_CLIPPED_SHARE = 1e-5  # what the manual promises of the automatic gain
# Shorter chunks spend longer in Python, and longer ones push the engine's data out of the cache.
_ENGINE_CHUNK_SAMPLES = 1 << 18


def _until_error(chunks: Iterator[Bytes], capture: Capture) -> Iterator[Bytes]:
    """A live input that breaks has ended, and what had arrived is still faded and written."""
    with capture.holding_errors():
        yield from chunks


def stream_through(
    recording: Recording,
    pipeline: _native.Pipeline,
    capture: Capture,
    stop: StopRequest,
    after_chunk: Callable[[Bytes], object],
    single_satellites: bool,
) -> None:
    """Fade until the input ends or `stop` has a signal. A closed reader counts as SIGPIPE."""
    chunks = recording.chunks(_ENGINE_CHUNK_SAMPLES if single_satellites else None)
    with capture.holding_errors():
        try:
            for chunk in _until_error(chunks, capture):
                capture.write(pipeline.process(chunk))
                after_chunk(chunk)
            capture.write(pipeline.finish())
            capture.end_samples()
        except BrokenPipeError:
            stop.signal = stop.signal or signal.SIGPIPE
        except Stopped:
            pass

    if (first := pipeline.first_non_finite) is not None:
        warn(
            f"{recording.name} has NaN or infinite samples, the first at "
            f"{first / recording.rate:.6f} s"
            + ("; the output counts them as clipped" if pipeline.clipped else "")
        )
    if pipeline.left_over and not stop.signal and not capture.is_broken:
        warn(f"the last {pipeline.left_over} sample(s) fill no byte of 1bit, and were left out")
    if pipeline.clipped > _MAX_CLIPPED_SHARE * pipeline.samples:
        share = pipeline.clipped / pipeline.samples
        warn(f"{share:.2g} of the samples clipped; set a lower {spelled('gain')}")
