"""Fuzzes one of our parsers: `./run exec build/venv/bin/python tests/fuzz.py NAME SECONDS`.

Needs `build/venv/bin/pip install atheris`. Whatever it finds belongs in test_damaged_input.py.
"""

import os
import sys
import tempfile

import atheris

with atheris.instrument_imports(include=["gnuradio.scint"]):
    from support.parsers import PARSERS, parse_or_refuse

name, seconds = sys.argv[1:]
with tempfile.TemporaryDirectory() as folder:
    findings = os.getcwd()
    os.chdir(folder)
    os.mkdir("corpus")
    for number, sample in enumerate(PARSERS[name].samples):
        with open(f"corpus/{number}", "wb") as file:
            file.write(sample)
    options = [f"-max_total_time={seconds}", "-timeout=5", f"-artifact_prefix={findings}/{name}-"]
    atheris.Setup([sys.argv[0], "corpus", *options], lambda data: parse_or_refuse(name, data))
    atheris.Fuzz()
