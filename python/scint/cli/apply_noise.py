"""The options of `apply` that add thermal noise."""

from dataclasses import dataclass

import click

from .. import _native
from .._record import mean_power
from .._types import Complexes
from ..formats.recording import Recording
from ..jobs.apply import satellite_power
from . import common

noise_options = common.options(
    click.option(
        "--cn0", type=float, metavar="DBHZ", help="Add noise for this C/N0, after fading."
    ),
    click.option(
        "--satellites",
        type=click.IntRange(1, 1000),
        metavar="N",
        help="For --cn0: IN is N equally strong satellites and no noise (default 1).",
    ),
    click.option(
        "--carrier-power",
        type=float,
        metavar="P",
        help="For --cn0: one satellite's mean |x|^2, where full scale is 1.",
    ),
    click.option(
        "--cn0-prn", type=int, metavar="PRN", help="For --cn0: this GPS satellite's measured power."
    ),
)


@dataclass(frozen=True)
class NoiseOptions:
    cn0: float | None
    satellites: int | None
    carrier_power: float | None
    cn0_prn: int | None
    conjugate: bool
    intermediate_frequency: float

    def __post_init__(self) -> None:
        references = sum(
            each is not None for each in (self.satellites, self.carrier_power, self.cn0_prn)
        )
        if references > (self.cn0 is not None):
            raise click.UsageError(
                "--satellites, --carrier-power and --cn0-prn need --cn0; give one of them"
            )
        if self.cn0 is not None:
            _native.check_cn0(self.cn0)

    def power(self, recording: Recording, probe: Complexes) -> float:
        if self.cn0 is None:
            return 0.0
        return _native.noise_power(recording.rate, self.cn0, self._carrier_power(recording, probe))

    def _carrier_power(self, recording: Recording, probe: Complexes) -> float:
        if self.carrier_power is not None:
            return self.carrier_power
        if self.cn0_prn is not None:
            return satellite_power(
                recording, self.cn0_prn, self.conjugate, self.intermediate_frequency
            )
        if not probe.any():
            raise ValueError(f"{recording.name} opens in silence, so --cn0 needs --carrier-power")
        if self.satellites is None:
            common.say(
                "--cn0 takes IN for one satellite; for a composite, give --satellites or --cn0-prn"
            )
        return mean_power(probe) / (self.satellites or 1)
