"""Opens what `--profile` takes: a table of time, s4 and tau0, or an ISMR file."""

from pathlib import Path

from . import ismr, profile
from .table import read_table


def read_timelines(
    path: str | Path,
    tau0: float | None = None,
    start: float | None = None,
    elevation_mask: float | None = None,
) -> tuple[profile.Profile, ismr.Night | None]:
    """The last three arguments are for an ISMR file, which is told by its content."""
    table = read_table(
        path,
        lambda columns: ismr.is_header(columns) or profile.is_header(columns),
        "time, s4 and tau0",
        lambda count: profile.name_columns(count) or ismr.name_columns(count),
    )
    if not ismr.is_header(table.columns):
        if start is not None or elevation_mask is not None:
            raise ValueError(
                f"a start and an elevation mask are for ISMR files, and {path} is none"
            )
        return profile.read_profile(table), None
    if tau0 is None:
        raise ValueError(f"{path} is an ISMR file, which holds no tau0; give one")
    mask = ismr.DEFAULT_ELEVATION_MASK if elevation_mask is None else elevation_mask
    night = ismr.read_night(table, tau0, start, mask)
    return night.profile, night
