"""In SigMF, an annotation without a count lasts from its start to the end of its capture."""

import json
from pathlib import Path

import pytest
from gnuradio import scint

from support.samples import noise, write_iq

RATE, SAMPLES = 1e4, 5000
STARTS = [0, 1999, 2000, 2001, 2499, 2500, 2501, 2999, 3000, 3499, 3500, 4999]


@pytest.mark.parametrize("offset", [0, 70_000])
@pytest.mark.parametrize("captures", [[0, 2000, 3000], [0], []], ids=str)
@pytest.mark.parametrize(("first", "end"), [(2500, 3500), (2000, 3000), (0, 2500)])
def test_a_part_has_the_annotations_that_reach_into_it(first, end, captures, offset):
    write_iq("in.sigmf-data", noise(SAMPLES, rms=800))
    document = {
        "global": {"core:datatype": "ci16_le", "core:sample_rate": RATE, "core:offset": offset},
        "captures": [{"core:sample_start": offset + each} for each in captures],
        "annotations": [
            {"core:sample_start": offset + each, "core:label": str(each)} for each in STARTS
        ],
    }
    Path("in.sigmf-meta").write_text(json.dumps(document))
    part = {"skip": first / RATE, "duration": (end - first) / RATE}
    scint.apply("in.sigmf-meta", "out.sigmf-meta", s4=0, tau0=1, **part)

    expected = []
    for start in STARTS:
        capture_end = min(each for each in [*captures, SAMPLES] if each > start)
        if shared := set(range(start, capture_end)) & set(range(first, end)):
            expected.append({"core:sample_start": min(shared) - first, "core:label": str(start)})
    assert json.loads(Path("out.sigmf-meta").read_text())["annotations"] == expected
