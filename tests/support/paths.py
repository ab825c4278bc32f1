"""Where the source and the build are."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("GR_SCINT_BUILD", ROOT / "build"))
