"""Makes z(t) for some satellites and bands, and writes it to a history file."""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple

from .. import _generate, _native, analysis
from .._base.bands import band_label
from .._base.satellites import Satellite, any_satellite
from .._base.signals import band_stream, is_low_band
from .._base.spelling import spelled, spelled_job
from .._base.types import Complexes
from .._base.warnings import warn
from ..formats.histories import spirent
from ..formats.histories.files import HistoryFile
from ..formats.histories.history import History, Series
from ..formats.output import Outputs
from ..formats.profiles.files import listing
from ..formats.profiles.profile import Profile, Profiles, profile_for
from .listener import Listener
from .options import Name, OptionError, pick, tau0_for
from .profile_options import ProfileOptions

_MOST_VALUES_MEASURED = 10**6  # a summary should not need more memory than the history

_Made = tuple[list[Series], dict[str, Any]]


@dataclass(frozen=True)
class _Options:
    duration: float
    s4: float | None = None
    tau0: float | None = None
    rate: float = 100.0
    seed: int = 0
    prn: Sequence[Name] = ()
    model: str = "cornell"
    band: Sequence[Name] = ()
    average: bool = False
    onset: float | None = None
    force: bool = False


@dataclass(frozen=True)
class _ScreenOptions:
    screens: int | None = None
    height: float | None = None
    spacing: float | None = None
    outer_scale: float | None = None
    spectral_index: float | None = None
    strength: float | None = None
    drift_speed: float | None = None
    no_detrend: bool | None = None


class GenerateResult(NamedTuple):
    """What was written, and the S4 that each of its series shows."""

    history: History
    s4: list[float]


def _one_band(bands: list[str]) -> str | None:
    if len(bands) > 1:
        raise OptionError(
            f"the Cornell model makes one band; for several, add {spelled('model', 'phase-screen')}"
        )
    return bands[0] if bands else None


def _streams(
    satellites: list[Satellite], bands: list[str], listener: Listener
) -> dict[Satellite | None, int]:
    """Those that `apply` uses in the first of `bands`. A GPS seed keeps its z on every band."""
    if bands and is_low_band(bands[0]) and any(each.system == "G" for each in satellites):
        listener.note(
            f"A GPS satellite's history is the same on every band. To put it on {bands[0]}, give "
            f"it to {spelled_job('apply', 'history')}; {spelled_job('apply', 'sat')} alone draws "
            "another there."
        )
    return {
        each: band_stream(each, bands[0]) if bands and each.system != "G" else each.stream
        for each in satellites
    } or {None: 0}


def _along(profile: Profile, stream: int, options: _Options, average: bool) -> Complexes:
    length = _native.history_length(options.duration, options.rate, min(profile.tau0))
    sampler = _native.ZSampler(options.rate, profile.s4[0], profile.tau0[0], options.seed, stream)
    sampler.set_profile(*profile)
    return sampler.take(length, average)


def _chosen(profiles: Profiles, satellites: list[Satellite], path: str) -> Profiles:
    """The profiles of these satellites, or with none, all of them."""
    chosen: Profiles = {}
    for satellite in satellites or sorted(each for each in profiles if each):
        if not (profile := profile_for(profiles, satellite)):
            raise ValueError(f"{path} has nothing for {satellite}; it has {listing(profiles)}")
        chosen[satellite] = profile
    return chosen or profiles


def _cornell(
    s4: float | None,
    tau0: float | None,
    streams: dict[Satellite | None, int],
    bands: list[str],
    sampling: dict[str, Any],
) -> _Made:
    if s4 is None or tau0 is None:
        raise OptionError(f"give {spelled('s4')} and {spelled('tau0')}, or {spelled('profile')}")
    if s4 > 1:
        raise ValueError(
            f"s4 must be between 0 and 1, got {s4!r}; {spelled('model', 'phase-screen')} goes a "
            "little higher"
        )
    band = _one_band(bands)
    all_series = [
        Series(_generate.generate(s4, tau0, stream=stream, **sampling), satellite, band)
        for satellite, stream in streams.items()
    ]
    return all_series, {"s4": s4, "tau0": tau0}


def _phase_screen(
    s4: float | None,
    tau0: float | None,
    streams: dict[Satellite | None, int],
    bands: list[str],
    sampling: dict[str, Any],
    options: dict[str, Any],
) -> _Made:
    from ..phase_screen import Geometry, _series  # SciPy loads only for this model

    strength, speed = options.pop("strength", None), options.pop("drift_speed", None)
    detrend = not options.pop("no_detrend", False)
    make: Callable[[_series.Request], _series.BandSeries]
    if s4 is not None and tau0 is not None and strength is speed is None:
        make = functools.partial(_series.matched, s4, tau0, detrend=detrend)
        asked = {"s4": s4, "tau0": tau0}
    elif strength is not None and speed is not None and s4 is tau0 is None:
        make, asked = functools.partial(_series.physical, strength, speed), {}
    else:
        raise OptionError(
            f"give {spelled('s4')} and {spelled('tau0')}, or {spelled('strength')} and "
            f"{spelled('drift_speed')}"
        )

    all_series, screens, geometry = [], [], Geometry(**options)
    for satellite, stream in streams.items():
        made = make(
            _series.Request(bands=bands or ["L1"], stream=stream, geometry=geometry, **sampling)
        )
        all_series += [Series(z, satellite, str(band)) for band, z in made.z.items()]
        screens.append(made.parameters)
    return all_series, {**asked, "screens": screens}


def run(target: str, given: Mapping[str, Any], listener: Listener) -> GenerateResult:
    """Write z(t) to `target`, with the options of `gr_scint generate`."""
    options = pick(_Options, given)
    s4, duration, rate = options.s4, options.duration, options.rate
    tau0 = tau0_for(s4, options.tau0)
    for_spirent = target.lower().endswith(spirent.SUFFIX)
    names = [name for each in options.prn for name in str(each).split(",")]
    satellites = list(dict.fromkeys(map(any_satellite, names)))
    table, profiles = pick(ProfileOptions, given), {}
    if table.profile:
        if s4 is not None or options.model != "cornell":
            raise OptionError(
                f"{spelled('profile')} is for the Cornell model, and takes the place of "
                f"{spelled('s4')}"
            )
        profiles = _chosen(table.read_profile(listener).profiles, satellites, table.profile)
        listed = [each for each in profiles if each]
        if for_spirent and not satellites and any(each.system == "G" for each in listed):
            if foreign := [str(each) for each in listed if each.system != "G"]:
                listener.note(f"A Spirent file is for GPS, so {', '.join(foreign)} are left out.")
            listed = [each for each in listed if each.system == "G"]
        satellites = listed
    bands = list(dict.fromkeys(band_label(str(band)) for band in options.band))
    streams = _streams(satellites, bands if options.model == "cornell" else [], listener)
    screens = {
        name: value
        for name, value in asdict(pick(_ScreenOptions, given)).items()
        if value is not None
    }
    if screens and options.model == "cornell":
        raise OptionError(
            f"{spelled(next(iter(screens)))} needs {spelled('model', 'phase-screen')}"
        )
    if options.onset is not None and not for_spirent:
        raise OptionError(
            f"{spelled('onset')} here is for .cmd files; {spelled_job('apply', 'history')} has "
            "its own"
        )
    start, average = _native.check_time("onset", options.onset or 0), options.average or for_spirent
    length = (
        _native.history_length(duration, rate)
        if tau0 is None
        else _native.history_length(duration, rate, tau0)
    )
    sampling = {"duration": duration, "rate": rate, "seed": options.seed, "average": average}

    with Outputs(options.force, [table.profile]) as outputs:
        write: Callable[[History], None]
        if for_spirent:
            spirent.check(rate, start, length, satellites, bands or ["L1"])
            write = functools.partial(spirent.write, outputs.open(target))
        else:
            file = HistoryFile(outputs, target)
            file.check_size(length, len(streams) * max(1, len(bands)))
            write = file.write
        if table.profile:
            all_series = [
                Series(_along(profiles[each], stream, options, average), each, _one_band(bands))
                for each, stream in streams.items()
            ]
            asked: dict[str, Any] = {"profile_file": Path(table.profile).name}
            if all((each.z == 1).all() for each in all_series):
                warn(f"NOTHING FADES: {table.profile} has no S4 above 0 in these {duration:g} s")
        elif options.model == "cornell":
            all_series, asked = _cornell(s4, tau0, streams, bands, sampling)
        else:
            all_series, asked = _phase_screen(s4, tau0, streams, bands, sampling, screens)
        parameters = {"model": options.model, **asked, "seed": options.seed, "average": average}
        history = History(rate, all_series, parameters, start)
        write(history)

    stride = length // _MOST_VALUES_MEASURED + 1
    return GenerateResult(
        history, [analysis.s4(each.z[::stride]) if length > 1 else 0.0 for each in all_series]
    )
