"""Opens a profile: a table of time, s4 and tau0, or a monitor's log."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from ... import _native
from ..._base.satellites import Satellite, any_satellite, can_fade
from ..._base.spelling import spelled
from ..text.columns import TAU0_NAMES
from ..text.table import read_table
from . import ismr, lisn, monitor_log, profile, titles
from .profile import Profiles


@dataclass(frozen=True)
class ProfileFile:
    """A file's profiles, by the satellite of the stream that each is for."""

    profiles: Profiles
    gives_tau0: bool
    summary: str  # of what was changed or left out; empty for a plain table that is taken whole
    lost_fading: bool  # some S4 was capped, or some satellite skipped


def listing(profiles: Profiles) -> str:
    """Their satellites, for a message."""
    return ", ".join(map(str, sorted(each for each in profiles if each))) or "no satellites"


def _parse_map(given: object) -> dict[Satellite, Satellite]:
    """For each satellite of the stream, the table's whose rows it takes."""
    pairs: list[tuple[object, ...]]
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        texts = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        items = [item for text in texts for item in str(text).split(",") if item.strip()]
        pairs = [tuple(item.split("=")) for item in items]
    sources = {}
    for pair in pairs:
        if len(pair) != 2:
            got = "=".join(map(str, pair))
            raise ValueError(f"map takes TABLE=STREAM satellites, such as 21=5; got {got!r}")
        target = any_satellite(pair[1], "map's target")
        if not can_fade(target):
            raise ValueError(f"map's target must be a satellite that can be faded, got {target}")
        if target in sources:
            raise ValueError(f"map puts two satellites on {target}")
        sources[target] = any_satellite(pair[0], "map")
    return sources


def _mapped(profiles: Profiles, sources: dict[Satellite, Satellite], path: str | Path) -> Profiles:
    for source in sources.values():
        if source not in profiles:
            raise ValueError(f"{path} has nothing to map for {source}; it has {listing(profiles)}")
    moved = set(sources.values())
    kept = {satellite: each for satellite, each in profiles.items() if satellite not in moved}
    return kept | {target: profiles[source] for target, source in sources.items()}


def _fadable(profiles: Profiles, path: str | Path) -> Profiles:
    """The readers keep every system, and only here are those dropped that cannot be faded."""
    kept = {key: each for key, each in profiles.items() if key is None or can_fade(key)}
    if not kept:
        raise ValueError(
            f"{path} has no satellite that can be faded, only {listing(profiles)}; "
            f"map one onto another, as in {next(iter(profiles))}=5"
        )
    return kept


def read_profiles(
    path: str | Path,
    tau0: float | None = None,
    start: object = None,
    elevation_mask: float | None = None,
    satellite_map: object = None,
) -> ProfileFile:
    """`tau0` serves a table that has none. `start` and `elevation_mask` are for a monitor's log."""
    sources = {} if satellite_map is None else _parse_map(satellite_map)
    table = read_table(
        path,
        titles.is_header,
        "time and s4; title its columns, as in: time, prn, s4, tau0",
        lambda cells: (
            profile.name_columns(cells) or lisn.name_columns(cells) or ismr.name_columns(cells)
        ),
    )
    if lisn.is_lisn(table):
        table = lisn.one_row_a_satellite(table)
    gives_tau0 = table.find(TAU0_NAMES) is not None
    if not gives_tau0:
        if not table.has_header:
            ismr.check_layout(table)
        if tau0 is None:
            raise ValueError(f"{path} holds no tau0; give one with {spelled('tau0')}")
        _native.check_tau0(tau0)

    if tau0 is not None and monitor_log.is_log(table):
        mask = monitor_log.DEFAULT_ELEVATION_MASK if elevation_mask is None else elevation_mask
        profiles, said, capped = monitor_log.read_log(table, tau0, start, mask)
    elif start is not None or elevation_mask is not None:
        raise ValueError(
            f"a start and an elevation mask are for ISMR files and other monitors' logs, "
            f"and {path} is none"
        )
    else:
        profiles, said, capped = profile.read_profile_table(table, tau0), "", 0

    profiles = _mapped(profiles, sources, path)
    kept = _fadable(profiles, path)
    if skipped := len(profiles) - len(kept):
        said += f"{', ' if said else ''}{skipped} GLONASS or NavIC satellites skipped"
    summary = said and f"{path} has {listing(kept)}: {said}"
    return ProfileFile(kept, gives_tau0, summary, bool(capped or skipped))
