"""`apply` from start to end."""

import contextlib
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ... import _native
from ..._base.spelling import spelled
from ..._base.types import Bytes
from ..._base.warnings import warn
from ...formats.iq.recording import Recording, RecordingOptions
from ...formats.iq.sample_formats import NAMES, find_format
from ...formats.output import STANDARD_STREAM, Outputs
from ..listener import Listener
from ..options import OptionError, names, pick
from ..survey import Opening
from .arrival import Storage
from .capture import Capture
from .destination import SampleFile, TruthFile
from .fading import FadingOptions
from .gain import choose_gain, float_advice, warn_of_few_steps
from .live import StopRequest, held_open
from .noise import NoiseOptions
from .outcome import SatelliteOutcome, judge, never_held, satellite_outcomes, warn_if_mirrored
from .real_if import check_same_kind
from .streaming import stream_through
from .truth_rate import check_before_opening, check_for_pipe

_LOWEST_LIKELY_RATE = 100  # in Hz; anything lower was probably meant as MHz


@dataclass(frozen=True)
class _FileOptions:
    out_format: str | None = None
    gain: float | None = None
    truth: str | None = None
    truth_rate: float | None = None
    force: bool = False

    def __post_init__(self) -> None:
        if self.truth_rate is not None and not self.truth:
            raise OptionError(f"{spelled('truth_rate')} needs {spelled('truth')}")


OPTIONS = [
    name
    for kind in (RecordingOptions, _FileOptions, FadingOptions, NoiseOptions)
    for name in names(kind)
]


@dataclass(frozen=True)
class ApplyResult:
    """What was written."""

    samples: int
    duration: float  # in s
    clipped: int  # how many of the samples
    rate: float  # in Hz
    format: str
    gain_db: float
    cn0: float | None  # in dB-Hz; None if no noise was added
    noise_power: float  # of the added noise before the gain, where full scale is 1
    satellites: list[SatelliteOutcome]  # those named or found; none for the whole stream
    notes: list[str]  # the command's remarks that are no warnings
    warnings: list[str] = field(default_factory=list)


def _output_format(name: str | None, recording: Recording) -> _native.SampleFormat:
    # One bit could not hold the fades of a one-bit input.
    default = "ci8" if recording.format.name == "1bit" else recording.format.name
    out_format = find_format(name or default, spelled("out_format"))
    check_same_kind(recording.format, out_format)
    return out_format


def _warn_of_likely_mistakes(target: str, out_format: str, rate: float) -> None:
    suffix = Path(target).suffix.lower().lstrip(".")
    if any(suffix in (name, *others) for name, others in NAMES.items() if name != out_format):
        warn(
            f"{target} is written as {out_format}; for what its name says, add "
            f"{spelled('out_format')}"
        )
    if rate < _LOWEST_LIKELY_RATE:
        warn(f"the rate is {rate:g} Hz; for MHz, write {rate:g}e6")


def run(
    source: str, target: str, options: Mapping[str, Any], listener: Listener, stop: StopRequest
) -> ApplyResult:
    """Fade `source` into `target`, with any of `OPTIONS`.

    A signal ends a live run in good order, and is left in `stop` for the caller to pass on.
    """
    fading, noise = pick(FadingOptions, options), pick(NoiseOptions, options)
    files = pick(_FileOptions, options)
    if target == STANDARD_STREAM and sys.stdout.isatty():
        raise OptionError(
            f"{spelled('target')} is '-' but standard output is a terminal; pipe or redirect it"
        )
    check_before_opening(files.truth_rate, source)

    with contextlib.ExitStack() as stack:
        stack.enter_context(stop.outranking_errors())
        recording = Recording(
            source, pick(RecordingOptions, options), lambda: stack.enter_context(held_open(target))
        )
        stack.callback(recording.close)
        in_format, out_format = recording.format, _output_format(files.out_format, recording)
        scenario = fading.scenario(recording, listener)
        _warn_of_likely_mistakes(target, out_format.name, recording.rate)
        if not scenario.targets and fading.tunes_tracking and noise.cn0_prn is None:
            raise OptionError(
                f"{spelled('intermediate_frequency')} and {spelled('bandwidth')} are for single "
                "satellites"
            )
        check_for_pipe(files.truth_rate, recording, len(scenario.sources))
        taps = scenario.tap(files.truth_rate) if files.truth else []
        outputs = Outputs(files.force, [*recording.paths, fading.profile, fading.history])
        with outputs, contextlib.ExitStack() as writing:
            truth = None
            if files.truth:
                truth = TruthFile(outputs, files.truth, recording, scenario, taps)
                stack.callback(truth.close)
            output = SampleFile(outputs, target, recording, out_format, stop)
            # Only a live run keeps its files if it ends early. One between files can be repeated.
            is_live = recording.size is None or not output.sink.is_file or target == STANDARD_STREAM
            capture = writing.enter_context(Capture(outputs, output, truth, scenario, is_live))
            if is_live:
                stack.enter_context(stop.listening())
                recording.wait_with(stop.wait_for_input)

            probe = recording.probe()
            noise_power, power_check = noise.power(recording, scenario, listener)
            gain = choose_gain(
                probe, in_format, out_format, scenario.bounds, noise_power, files.gain
            )
            if not scenario.targets:  # the fade of a satellite is dithered, and then measured
                warn_of_few_steps(probe, out_format, noise_power, gain)
            pipeline = _native.Pipeline(
                scenario.stage,
                in_format.name,
                output.stored_format,
                recording.mirrored,
                gain,
                noise_power,
                fading.seed,
                fading.noise_stream(scenario),
            )

            opening = Opening(recording)

            def after_chunk(chunk: Bytes) -> None:
                advance(len(chunk))
                if scenario.targets:
                    opening.add(chunk)
                if power_check:
                    power_check.add(chunk)

            with listener.progress(recording.size, "B") as advance:
                stream_through(
                    recording, pipeline, capture, stop, after_chunk, bool(scenario.targets)
                )
            if power_check and noise.cn0 is not None:
                power_check.warn_if_off(noise.cn0)

            duration = output.samples / recording.rate
            levels = {"gain_db": gain, "cn0": noise.cn0, "noise_power": noise_power}
            storage = Storage(
                out_format.name,
                pipeline.clipped / max(1, pipeline.samples),
                noise_power / recording.rate,
                pipeline.rounding_power / recording.rate,
            )
            outcomes = satellite_outcomes(scenario, duration, storage)
            cn0s = {index: each.cn0_out for index, each in outcomes.items()}
            held = [index for index, each in outcomes.items() if each.faded]
            applied = {**scenario.parameters(cn0s, held), **levels}
            if recording.skip:
                applied["skip"] = recording.skip
            capture.describe(applied, never_held(list(outcomes.values())))

    warn_if_mirrored(scenario, recording, opening)
    notes = judge(scenario, outcomes, duration, storage, fading.table_of_satellites)
    capture.raise_if_broken()
    if out_format.name in ("cf32", "cf64", "rf32"):
        notes = float_advice(probe, in_format, scenario.bounds, noise_power, gain) + notes
    return ApplyResult(
        samples=output.samples,
        duration=duration,
        clipped=pipeline.clipped,
        rate=recording.rate,
        format=out_format.name,
        gain_db=gain,
        cn0=noise.cn0,
        noise_power=noise_power,
        satellites=list(outcomes.values()),
        notes=notes,
    )
