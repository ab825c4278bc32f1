"""The options that say what fades and how, and the scenario that they describe."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import cast

from ..._base.bands import band_frequency
from ..._base.satellites import Satellite, any_satellite, optional_satellite
from ..._base.signals import Signal, is_low_band
from ..._base.spelling import spelled
from ...formats.iq.recording import Recording
from ...formats.profiles.files import listing
from ...formats.profiles.profile import Profile, Profiles, profile_for, steady
from ..listener import Listener
from ..options import Name, OptionError, tau0_for
from ..profile_options import ProfileOptions
from ..survey import signals_in
from .replays import Replays
from .scenario import PerSatellite, Scenario, Target, WholeStream
from .z_sources import CornellSource, ZSource

_ALL = None  # stands for "all" among the satellites


def _sat_usage() -> str:
    return (
        f"{spelled('sat')} takes PRN:S4:TAU0, such as 5:0.8:0.8 or E07:1:0.5, PRN:S4 with "
        f"{spelled('tau0')}, a list such as 21,E07, or all"
    )


def _how_to_fade() -> str:
    return (
        f"say how to fade: {spelled('s4')} with {spelled('tau0')}, "
        f"{spelled('sat', 'PRN:S4:TAU0')}, {spelled('profile')} or {spelled('history')}; or give "
        f"{spelled('cn0')} alone for noise without fading"
    )


def _split_sat(given: object) -> list[list[object]]:
    """Each satellite's name and values, from such as 21,3:1:0.5 or 21:1,3:0.8."""
    if not isinstance(given, str):
        return [[given]]
    names, *shared = given.split(":")
    if "," not in "".join(shared):
        return [[name, *shared] for name in names.split(",")]
    items: list[list[object]] = [[*item.split(":")] for item in given.split(",")]
    if len({len(item) for item in items}) > 1:  # 21:0,8 is no list of 21 and 8
        raise OptionError(f"{_sat_usage()}, with decimal points; got {given!r}")
    return items


def _parse_sat(item: list[object], tau0: float | None) -> tuple[Satellite | None, Profile | None]:
    name, *settings = item
    usage = f"{_sat_usage()}; got {':'.join(map(str, item))!r}"
    try:
        satellite = _ALL if str(name).strip().lower() == "all" else any_satellite(name, "sat")
        values = [float(str(each)) for each in settings]
    except ValueError as error:
        raise OptionError(f"{usage} ({error})") from None
    if len(values) == 1 and (tau0 := tau0_for(values[0], tau0)) is not None:
        values.append(tau0)
    if len(values) not in (0, 2):
        raise OptionError(usage)
    return satellite, steady(*values) if values else None


def _in_band(listed: list[Satellite], recording: Recording, listener: Listener) -> list[Satellite]:
    """Of a profile's satellites, those that the recording can hold. If none, all, to be refused."""
    possible = {each.satellite for each in signals_in(recording, None)} if listed else set()
    kept = [each for each in listed if each in possible]
    if kept and (others := [str(each) for each in listed if each not in possible]):
        listener.note(f"{', '.join(others)}: skipped, as no signal fits the stream's band and rate")
    return kept or listed


@dataclass(frozen=True)
class FadingOptions(ProfileOptions):
    """Which z(t) goes on which signal."""

    s4: float | None = None
    cn0: float | None = None  # alone, it asks for no fading
    seed: int = 0
    stream: int = 0
    onset: float = 0.0
    history: str | None = None
    prn: Name = None
    band: Name = None
    repeat: bool = False
    sat: Name = ()  # or several
    intermediate_frequency: float = 0.0  # the recording resolves it
    bandwidth: float = 0.0  # automatic

    def __post_init__(self) -> None:
        super().__post_init__()
        listed, tau0_is_used = self._listed, self.profile or self._sat_takes_tau0
        has_model = self.s4 is not None or (self.tau0 is not None and not tau0_is_used)
        for mistake, message in (
            (
                has_model + bool(self.profile) + bool(self.history) > 1,
                f"give only one of {spelled('s4')} with {spelled('tau0')}, {spelled('profile')} "
                f"and {spelled('history')}",
            ),
            (
                has_model and None in (self.s4, tau0_for(self.s4, self.tau0)),
                f"{spelled('s4')} and {spelled('tau0')} go together",
            ),
            (
                not self.history and (self.prn is not None or self.band or self.repeat),
                f"{spelled('prn')}, {spelled('band')} and {spelled('repeat')} are for "
                f"{spelled('history')}; to fade one satellite, use {spelled('sat')}",
            ),
            (
                listed and (self.stream or self.prn is not None),
                f"with {spelled('sat')}, each satellite's name picks its history; leave out "
                f"{spelled('stream')} and {spelled('prn')}",
            ),
            (
                listed and all(listed.values()) and (has_model or self.profile or self.history),
                f"every {spelled('sat')} has its own S4 and tau0, so {spelled('s4')}, "
                f"{spelled('profile')} or {spelled('history')} is unused",
            ),
        ):
            if mistake:
                raise OptionError(message)

    @cached_property
    def _sat_items(self) -> list[list[object]]:
        several = isinstance(self.sat, Iterable) and not isinstance(self.sat, str | bytes)
        each = cast(Iterable[object], self.sat) if several else [self.sat]
        return [item for given in each for item in _split_sat(given)]

    @property
    def _sat_takes_tau0(self) -> bool:
        return any(len(item) == 2 for item in self._sat_items)

    @cached_property
    def _listed(self) -> dict[Satellite | None, Profile | None]:
        """The satellites of `sat` in their order, each with its own S4 and tau0 if it has them."""
        listed = {}
        for item in self._sat_items:
            satellite, profile = _parse_sat(item, self.tau0)
            if satellite in listed:
                raise OptionError(f"{spelled('sat')} lists {satellite or 'all'} twice")
            listed[satellite] = profile
        return listed

    @property
    def table_of_satellites(self) -> str | None:
        """The profile, if the choice of satellites is left to it."""
        return None if self._listed else self.profile

    @property
    def tunes_tracking(self) -> bool:
        return (self.intermediate_frequency, self.bandwidth) != (0, 0)

    def noise_stream(self, scenario: Scenario) -> int:
        """Runs that differ in their history get different noise, as they are made to be mixed."""
        carriers = [each.carrier for each in scenario.signals if is_low_band(each.carrier)]
        hertz = band_frequency(str(self.band)) if self.band else min(carriers, default=0)
        stream = self.stream
        if not stream and str(self.prn).strip().isdecimal():
            stream = int(str(self.prn))
        elif not stream and (replayed := optional_satellite(self.prn)):
            stream = replayed.stream
        # The band goes in bits that no satellite's stream uses.
        return stream ^ (round(hertz / 1e6) << 32)

    def scenario(self, recording: Recording, listener: Listener) -> Scenario:
        """Read the profile or history, and give each signal its z(t)."""
        profiles = self._profiles(listener)
        replays = (
            Replays(self.history, self.band, self.repeat, recording.rate) if self.history else None
        )
        named = [each for each in self._listed if each]
        if not self._listed:
            named = _in_band(sorted(each for each in profiles if each), recording, listener)
        if not named and not self._listed:
            return WholeStream(self._whole_source(profiles, replays), recording.rate, self.onset)

        targets = []
        for signal in signals_in(recording, named) if named else []:
            targets.append(Target(signal, self._source(signal, profiles, replays), named=True))
        if _ALL in self._listed:
            targets += [
                Target(signal, self._source(signal, profiles, replays), named=False)
                for signal in signals_in(recording, None)
                if signal.satellite not in named
            ]
        return PerSatellite(targets, recording, self.onset, self.bandwidth)

    def _profiles(self, listener: Listener) -> Profiles:
        if self.profile:
            return self.read_profile(listener, self._sat_takes_tau0).profiles
        if self.s4 is not None and (tau0 := tau0_for(self.s4, self.tau0)) is not None:
            return {None: steady(self.s4, tau0)}
        is_baseline = self.cn0 is not None and not self.history and not self._listed
        return {None: steady(0, 1)} if is_baseline else {}

    def _whole_source(self, profiles: Profiles, replays: Replays | None) -> ZSource:
        if profile := profiles.get(None):
            return CornellSource(profile, self.seed, self.stream)
        if replays:
            return replays.for_stream(self.prn)
        raise OptionError(_how_to_fade())

    def _source(
        self, signal: Signal, profiles: Profiles, replays: Replays | None
    ) -> ZSource | None:
        """None for one of `all` that the profile or history lacks."""
        satellite = signal.satellite
        own = self._listed.get(satellite)
        if not own and not (satellite in self._listed and (profiles or replays)):
            own = self._listed.get(_ALL)
        if profile := own or profile_for(profiles, satellite):
            return CornellSource(profile, self.seed, signal.stream)
        if not replays and not self.profile:
            raise OptionError(_how_to_fade())
        if replays and (satellite in self._listed or replays.history.has(satellite)):
            return replays.for_signal(signal)
        if satellite in self._listed:
            raise ValueError(
                f"{self.profile} has nothing for {satellite}; it has "
                f"{listing(profiles)}, and {spelled('map')} puts one of those on another satellite"
            )
        return None
