"""The options of `apply` that say what fades, and how."""

from dataclasses import dataclass
from pathlib import Path

import click

from .. import _native
from .._scenario import Modelled, Replayed, WholeStream
from ..formats import history_files
from ..formats.profile import Timeline, read_profile
from . import common

fading_options = common.options(
    click.option("--s4", type=float, help=common.S4_HELP),
    click.option("--tau0", type=float, help=common.TAU0_HELP),
    common.seed_option,
    click.option("--stream", default=0, help="Picks an independent history under the seed."),
    click.option(
        "--onset", type=float, metavar="S", help="No scintillation for the first S seconds."
    ),
    click.option("--profile", metavar="FILE", help="Follow a table of time, s4, tau0."),
    click.option("--history", metavar="FILE", help="Replay a stored z(t): .npz, .mat or a table."),
    click.option(
        "--prn", type=int, help="Which satellite's history to replay on the whole stream."
    ),
    click.option("--band", help="Which band's history to replay."),
    click.option("--repeat", is_flag=True, help="Start the history again at its end."),
)


@dataclass(frozen=True)
class FadingOptions:
    s4: float | None
    tau0: float | None
    seed: int
    stream: int
    onset: float | None
    profile: str | None
    history: str | None
    prn: int | None
    band: str | None
    repeat: bool

    @property
    def paths(self) -> list[str | None]:
        return [self.profile, self.history]

    def scenario(self, samp_rate: float) -> WholeStream:
        if self.onset is not None:
            _native.check_time("onset", self.onset)
        if self.history:
            stored = history_files.read(self.history)
            z = stored.for_replay(self.prn, self.band)
            return WholeStream(
                Replayed(z, stored.rate, self.repeat, Path(self.history).name),
                samp_rate,
                self.onset,
            )
        if self.profile:
            if self.s4 is not None or self.tau0 is not None:
                raise click.UsageError("--profile gives s4 and tau0; leave out --s4 and --tau0")
            timeline = read_profile(self.profile)[None]
        elif self.s4 is None or self.tau0 is None:
            raise click.UsageError("say how to fade: --s4 with --tau0, or --profile")
        else:
            timeline = Timeline([0.0], [_native.check_s4(self.s4)], [_native.check_tau0(self.tau0)])
        return WholeStream(Modelled(timeline, self.seed, self.stream), samp_rate, self.onset)
