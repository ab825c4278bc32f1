"""Users' text stays text in the CSV files that we write."""

import csv
import string
from pathlib import Path

from gnuradio.scint.formats.histories import csv_file
from gnuradio.scint.formats.histories.history import History, Series
from hypothesis import example, given
from hypothesis import strategies as st

from support.commands import gr_scint, refusal
from support.samples import noise, write_iq

DELIMITERS = string.punctuation.replace('"', "") + " \t"  # an import dialog takes any mark


def formulas(path):
    """Cells above the rows that a spreadsheet would compute, with and without quoting."""
    lines = [line for line in Path(path).read_text().splitlines() if not line[:1].isdigit()]
    cells = [
        cell.strip(' "')
        for delimiter in DELIMITERS
        for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_NONE)
        for row in csv.reader(lines, delimiter=delimiter, quoting=quoting)
        for cell in row
    ]
    return [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]


@given(st.text(st.sampled_from('=+-@,;|:"\\ \t\r\n{}a1') | st.characters()))
@example("=1+1")
@example("a -1+cmd|x;@SUM(1)\t+2")
@example('\\",=1,"\\')
@example("a;time;i;q\n0;1;2")
def test_any_text_in_the_parameters_is_no_formula_and_reads_back(text):
    parameters = {"history": text, "nested": [{text: text}]}
    with open("z.csv", "wb") as file:
        csv_file.write_csv(file, History(100, [Series(noise(3))], parameters))
    assert formulas("z.csv") == []
    assert csv_file.read_csv("z.csv").parameters == parameters


def test_a_historys_name_in_the_truth():
    name = "a,=1+1,.npz"
    gr_scint("generate --s4 1 --tau0 1 --duration 1", name)
    write_iq("in", noise(50_000, rms=500))
    gr_scint("apply in out --format ci16 --rate 1e5 --truth t.csv --history", name)
    assert formulas("t.csv") == []
    assert name in str(csv_file.read_csv("t.csv").parameters)


def test_the_other_text_that_reaches_a_csv_must_be_a_known_name():
    assert "band must" in refusal("generate z.csv --s4 1 --tau0 1 --duration 1 --band L1,=1+1")
    assert "detector must" in refusal("sweep s.csv --s4 1 --tau0 1 --detector atan;=1+1")
