"""What came of a scenario, with a warning for each signal that was not faded as asked."""

import math
from dataclasses import dataclass

from ... import _native
from ..._base.signals import signal_name
from ..._base.spelling import spelled, spelled_job
from ..._base.warnings import warn
from ...formats.iq.recording import Recording
from .. import survey
from .arrival import Storage, interference_notes, judge_errors, judge_rounding
from .scenario import PerSatellite, Scenario, Target
from .z_sources import CornellSource

_LATE = 0.001  # s after the onset; more than its rounding to a sample
_GLIDE = _native.FADE_IN_SECONDS  # in which the fading of a signal that is found late comes in
_HARDLY = 0.1  # of the time for which the best satellite was faded


@dataclass(frozen=True)
class SatelliteOutcome:
    """One signal at the end of the run. What could not be measured is NaN."""

    prn: int
    locked: bool
    cn0: float  # in the input, in dB-Hz
    cn0_out: float  # with the added noise and the rounding
    doppler: float  # in Hz
    faded: list[tuple[float, float]]  # the start and end of each span, in s
    satellite: str
    signal: str
    error_db: float  # of the stored fade over the whole run, as it would be at S4 = 1


def losses_of_lock(outcome: SatelliteOutcome, duration: float) -> int:
    """How often the fading stopped before the stream did."""
    return sum(end < duration for _, end in outcome.faded)


def never_held(outcomes: list[SatelliteOutcome]) -> list[str]:
    """The satellites that were named or found, but could hardly be faded, such as a false find."""
    seconds = [sum(end - start for start, end in each.faded) for each in outcomes]
    least = _HARDLY * max(seconds, default=0)
    held = {each.satellite for each, own in zip(outcomes, seconds, strict=True) if own > least}
    return sorted({each.satellite for each in outcomes} - held)


def _outside(start: float, duration: float) -> str:
    if start >= duration:
        return f"the stream ended before the onset at {start:g} s"
    return f"its profile or history has no fading from {start:g} to {duration:g} s of the stream"


def _search_advice(scenario: PerSatellite, duration: float) -> str:
    if interference_notes(scenario.stage):
        return (
            f"the input has interference, which may hide signals, or else {survey.advice(duration)}"
        )
    return survey.advice(duration)


def _why_never_faded(outcome: SatelliteOutcome, onset: float, duration: float, advice: str) -> str:
    if math.isnan(outcome.doppler):
        return f"it was not found. {spelled_job('scan')} lists what is there; {advice}"
    if onset >= duration:
        return _outside(onset, duration)
    if outcome.locked:
        return "the stream ended before its fading could begin"
    return "it was found, but too weak or too brief to hold"


def _satellite_outcome(
    target: Target, state: _native.SignalStatus, duration: float, storage: Storage
) -> SatelliteOutcome:
    switches = [time for time in state.switches if time < duration]  # fading on, off, on...
    spans = list(zip(switches[::2], [*switches[1::2], duration], strict=False))
    satellite = target.signal.satellite
    return SatelliteOutcome(
        prn=satellite.prn,
        locked=state.locked,
        cn0=state.cn0,
        cn0_out=storage.cn0(state),
        doppler=state.doppler,
        faded=spans if target.source else [],
        satellite=str(satellite),
        signal=target.signal.name,
        error_db=storage.error_db(state) if target.source else math.nan,
    )


def satellite_outcomes(
    scenario: Scenario, duration: float, storage: Storage
) -> dict[int, SatelliteOutcome]:
    """Of each target that was named or found, by its index."""
    if not isinstance(scenario, PerSatellite):
        return {}
    states = zip(scenario.targets, scenario.stage.statuses(), strict=True)
    return {
        index: _satellite_outcome(target, state, duration, storage)
        for index, (target, state) in enumerate(states)
        if target.named or survey.was_found(state)
    }


def _warn_if_not_as_asked(
    outcome: SatelliteOutcome, target: Target, onset: float, duration: float, advice: str
) -> None:
    name, spans, source = signal_name(target.signal), outcome.faded, target.source
    if not source:
        return
    if not spans:
        warn(f"{name} WAS NEVER FADED: {_why_never_faded(outcome, onset, duration, advice)}")
    elif source.misses(spans[0][0], duration):
        warn(f"{name} WAS NEVER FADED: {_outside(spans[0][0], duration)}")
    elif losses := losses_of_lock(outcome, duration):
        unfaded = duration - spans[0][0] - sum(end - start for start, end in spans)
        warn(f"{name} was lost {losses} time(s), and unfaded while it was, for {unfaded:.2f} s")
    elif target.named and source.fades and spans[0][0] > onset + _LATE:
        warn(f"{name} was found late, and is unfaded until {spans[0][0]:.2f} s")


def _judge_arrival(
    scenario: PerSatellite, outcomes: dict[int, SatelliteOutcome], duration: float, storage: Storage
) -> list[str]:
    statuses = scenario.stage.statuses()
    faded = {
        signal_name(target.signal): statuses[index]
        for index, outcome in outcomes.items()
        if (source := (target := scenario.targets[index]).source)
        and source.fades
        and outcome.faded
        and not source.misses(outcome.faded[0][0], duration)
    }
    return [
        *judge_errors(faded, storage),
        *judge_rounding((statuses[index] for index in outcomes), storage),
        *interference_notes(scenario.stage),
    ]


def _warn_of_unfinished_glides(
    scenario: Scenario, outcomes: dict[int, SatelliteOutcome], duration: float
) -> None:
    """With `all`, a satellite may rise at any time, but this late it is hardly faded."""
    names = [
        outcome.satellite
        for index, outcome in outcomes.items()
        if not (target := scenario.targets[index]).named
        and target.source
        and target.source.fades
        and outcome.faded
        and outcome.faded[0][0] > max(scenario.onset + _LATE, duration - _GLIDE)
    ]
    if listed := ", ".join(dict.fromkeys(names)):
        warn(
            f"ONLY PARTLY FADED: {listed}. The fading of what is found late takes {_GLIDE:g} s to "
            f"glide in, and the stream ended first. If its start is damaged, {spelled('skip')} "
            "that"
        )


def warn_if_mirrored(scenario: Scenario, recording: Recording, opening: survey.Opening) -> None:
    """A mirrored signal at 0 Hz is found and faded, but its phase turns the wrong way."""
    if isinstance(scenario, PerSatellite):
        signals, statuses = scenario.signals, scenario.stage.statuses()
        if survey.code_opposes_carrier(signals, statuses):
            warn(f"{survey.mirror_advice(recording)}. The fading's phase has the wrong sign")
        elif opening.found_in_mirror(signals, statuses):
            warn(survey.mirror_advice(recording))


def _warn_of_satellites(
    scenario: PerSatellite,
    outcomes: dict[int, SatelliteOutcome],
    duration: float,
    table: str | None,
) -> None:
    advice = _search_advice(scenario, duration)
    if all(math.isnan(each.doppler) and not each.faded for each in outcomes.values()):
        if not all(each.named for each in scenario.targets):
            warn(f"NOTHING WAS FADED: no satellite was found; {advice}")
            return
        if table:
            names = list(dict.fromkeys(each.satellite for each in outcomes.values()))
            warn(
                f"NOTHING WAS FADED: no satellite of {table} was found in the stream "
                f"({', '.join(names)}). Put one on a satellite that {spelled_job('scan')} lists, "
                f"as in {spelled('map', names[0] + '=SAT')}, or {survey.advice(duration)}"
            )
            return
    for index, outcome in outcomes.items():
        _warn_if_not_as_asked(outcome, scenario.targets[index], scenario.onset, duration, advice)
    _warn_of_unfinished_glides(scenario, outcomes, duration)
    lacking = (each.satellite for i, each in outcomes.items() if not scenario.targets[i].source)
    if listed := ", ".join(dict.fromkeys(lacking)):
        warn(f"NOT FADED, as the profile or history has nothing for them: {listed}")


def judge(
    scenario: Scenario,
    outcomes: dict[int, SatelliteOutcome],
    duration: float,
    storage: Storage,
    table: str | None,
) -> list[str]:
    """Warn of all that was not faded as asked, and return notes.

    `table` is the profile that chose the satellites, if one did.
    """
    sources = [scenario.sources[index] for index in (outcomes if scenario.targets else [0])]
    notes = list(dict.fromkeys(note for each in sources for note in each.ending_notes(duration)))
    if isinstance(scenario, PerSatellite):
        _warn_of_satellites(scenario, outcomes, duration, table)
        return notes + _judge_arrival(scenario, outcomes, duration, storage)
    if sources[0].misses(scenario.onset, duration):
        warn(f"NOTHING WAS FADED: {_outside(scenario.onset, duration)}")
        return []
    if isinstance(sources[0], CornellSource) and not scenario.bounds.s4:
        return ["Nothing was faded, as S4 is 0."]
    return [*notes, "Everything in the input faded together, any noise in it included."]
