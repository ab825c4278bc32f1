"""The options that name a profile and say how to read it."""

from dataclasses import dataclass

from .._base.spelling import spelled
from ..formats.profiles.files import ProfileFile, read_profiles
from .listener import Listener
from .options import Name, OptionError


@dataclass(frozen=True)
class ProfileOptions:
    """What `apply` and `generate` share."""

    tau0: float | None = None
    profile: str | None = None
    start: Name = None  # a time of week, or a clock time
    elevation_mask: float | None = None
    map: Name = None

    def __post_init__(self) -> None:
        if not self.profile and ((self.start, self.elevation_mask) != (None, None) or self.map):
            raise OptionError(
                f"{spelled('start')}, {spelled('elevation_mask')} and {spelled('map')} are for a "
                f"{spelled('profile')}"
            )

    def read_profile(self, listener: Listener, tau0_has_other_use: bool = False) -> ProfileFile:
        """Read `profile`, and tell the listener what was changed or left out."""
        file = read_profiles(
            str(self.profile), self.tau0, self.start, self.elevation_mask, self.map
        )
        if file.gives_tau0 and self.tau0 is not None and not tau0_has_other_use:
            raise OptionError(f"{self.profile} gives tau0; leave out {spelled('tau0')}")
        if file.summary:
            listener.note(file.summary)
        return file
