"""The options that add thermal noise, and the noise power that they ask for."""

from dataclasses import dataclass

from ... import _native
from ..._base.satellites import any_satellite
from ..._base.signals import signal_name
from ..._base.spelling import spelled
from ..._base.warnings import warn
from ...formats.iq.recording import Recording
from ..listener import Listener
from ..options import Name, OptionError
from ..survey import signals_in
from .carrier_power import PowerCheck, satellite_power, stream_power
from .scenario import Scenario

MAX_SATELLITES = 1000  # far more than any sky holds


@dataclass(frozen=True)
class NoiseOptions:
    """The C/N0 to reach, and which power in the input is its C."""

    cn0: float | None = None
    satellites: int | None = None
    carrier_power: float | None = None
    cn0_prn: Name = None

    def __post_init__(self) -> None:
        if self._references > (self.cn0 is not None):
            raise OptionError(
                f"{spelled('satellites')}, {spelled('carrier_power')} and {spelled('cn0_prn')} "
                f"need {spelled('cn0')}; give one of them"
            )
        if self.cn0 is not None:
            _native.check_cn0(self.cn0)
        if self.satellites is not None:
            _native.check_between("satellites", self.satellites, 1, MAX_SATELLITES)

    @property
    def _references(self) -> int:
        return sum(each is not None for each in (self.satellites, self.carrier_power, self.cn0_prn))

    def _measured_power(
        self, recording: Recording, scenario: Scenario, listener: Listener
    ) -> float:
        signals, strongest = scenario.signals, not all(each.named for each in scenario.targets)
        if self.cn0_prn is not None:
            satellite = any_satellite(self.cn0_prn, "cn0_prn")
            signals, strongest = signals_in(recording, [satellite]), False
        found, power = satellite_power(recording, signals, strongest)
        if strongest:
            listener.note(f"{spelled('cn0')} is for {signal_name(found)}, the strongest")
        elif found is not signals[0]:
            warn(
                f"{signal_name(signals[0])} cannot be tracked at the start, so {spelled('cn0')} "
                f"is for {signal_name(found)}"
            )
        return power

    def power(
        self, recording: Recording, scenario: Scenario, listener: Listener
    ) -> tuple[float, PowerCheck | None]:
        """The noise's power. If that rests on a pipe's opening alone, also a check on the rest."""
        if self.cn0 is None:
            return 0.0, None
        check = None
        band = 0.5 if recording.format.is_real else 1  # that the noise fills, over the sample rate
        if self.carrier_power is not None:
            carrier = self.carrier_power
        elif self.cn0_prn is not None or (scenario.targets and not self._references):
            carrier = self._measured_power(recording, scenario, listener)
        else:
            total = stream_power(recording)
            carrier = total / (self.satellites or 1)
            check = PowerCheck(recording, total) if recording.size is None else None
            if self.satellites is None:
                listener.note(
                    f"{spelled('cn0')} takes {spelled('source')} for one satellite; for a "
                    f"composite, give {spelled('satellites')} or {spelled('cn0_prn')}"
                )
        return _native.noise_power(recording.rate, self.cn0, carrier) * band, check
