"""Ionospheric scintillation for GNSS streams in GNU Radio."""

import importlib as _importlib
import typing as _typing
from types import ModuleType as _ModuleType

from . import _base  # noqa: F401  (first, to explain a failed import)
from ._api import analyze, apply, evaluate, scan
from ._blocks.files import follow_profile, read_history
from ._blocks.truth import record_truth
from ._generate import generate
from ._native import VERSION as __version__
from ._native import (
    channel,
    gnss_channel,
    gnss_source,
    gps_channel,
    gps_source,
    limiter,
    monitor,
    replay,
    source,
    thermal_noise,
)

if _typing.TYPE_CHECKING:
    from ._blocks.scope import scope

__all__ = [
    "__version__",
    "analyze",
    "apply",
    "channel",
    "evaluate",
    "follow_profile",
    "generate",
    "gnss_channel",
    "gnss_source",
    "gps_channel",
    "gps_source",
    "limiter",
    "monitor",
    "read_history",
    "record_truth",
    "replay",
    "scan",
    "scope",
    "source",
    "thermal_noise",
]


def __getattr__(name: str) -> _ModuleType | type:
    """These load on first use: a flowgraph should not pay for SciPy or Qt."""
    if name == "scope":
        return _importlib.import_module("._blocks.scope", __name__).scope
    if name in ("analysis", "phase_screen", "radio", "sweep", "theory", "tracking"):
        return _importlib.import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
