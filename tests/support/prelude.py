"""The names that code in a new interpreter begins with: `from support.prelude import *`."""

import os
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, gr, scint

from .flowgraphs import post, run, tag
from .samples import noise

__all__ = ["Path", "blocks", "gr", "noise", "np", "os", "pmt", "post", "run", "scint", "tag"]
