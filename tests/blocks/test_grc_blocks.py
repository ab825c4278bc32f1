"""The GRC block definitions, through GRC's own generator."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from gnuradio import scint

from support.commands import gr_scint
from support.flowgraphs import run
from support.grc_flowgraphs import around, errors, instantiate, platform, write
from support.paths import ROOT

BLOCKS = sorted(path.name.partition(".")[0] for path in (ROOT / "grc").iterdir())


def output(top_block):
    top_block.run()
    return np.array(top_block.sink.data())


def test_every_block_is_in_grc_with_documentation():
    assert {
        f"scint_{name}" for name in scint.__all__ if isinstance(getattr(scint, name), type)
    } == set(BLOCKS) - {"scint_throttle"}  # which makes a stock block
    for key in BLOCKS:
        assert platform().blocks[key].category == ["Scintillation"]
        assert len(platform().blocks[key].documentation[""]) > 100


@pytest.mark.parametrize("key", ["scint_channel", "scint_source"])
@pytest.mark.parametrize(
    ("preset", "s4", "tau0"), [("custom", 0.3, 2), ("moderate", 0.8, 0.8), ("severe", 1, 0.5)]
)
def test_presets(key, preset, s4, tau0):
    made = instantiate(around(key, preset=preset, s4=0.3, tau0=2, seed=-1, stream=4))
    assert np.array_equal(output(made), scint.generate(s4, tau0, 5e-4, 2e6, -1, 4))


@pytest.mark.parametrize(
    ("key", "name"),
    [
        ("scint_channel", "s4"),
        ("scint_channel", "tau0"),
        ("scint_source", "s4"),
        ("scint_limiter", "backoff_db"),
        ("scint_thermal_noise", "cn0"),
        ("scint_thermal_noise", "carrier_power"),
    ],
)
def test_callbacks_reach_the_block(key, name):
    made = instantiate(around(key, variables={"knob": 0.5}, **{name: "knob"}))
    made.set_knob(0.25)
    assert getattr(made.block, name)() == 0.25
    assert len(output(made)) == 1000


def test_blocks_without_callbacks_run():
    assert np.abs(
        output(instantiate(around("scint_gps_source", prn=32, doppler=-900)))
    ) == pytest.approx(1)
    made = instantiate(around("scint_monitor", window=0.01))
    made.start()
    while np.isnan(made.block.s4()):
        pass
    made.stop()
    made.wait()
    assert made.block.s4() == 0


def test_gnss_source_gets_its_names_as_text():
    fields = {"satellite": "e07", "signal": "E5a", "doppler": 900, "seed": 2, "delay": 0.1}
    expected = run(scint.gnss_source(2e6, **fields), n=1000)
    assert np.array_equal(output(instantiate(around("scint_gnss_source", **fields))), expected)
    write(around("scint_gnss_source", "cpp", **fields))
    code = Path("made/made.cpp").read_text()
    assert 'make(double(samp_rate), "e07", "E5a", 900.0, 2ULL, 0.1);' in code


def test_replay_picks_its_history_from_a_file():
    gr_scint("generate h.mat --s4 1 --tau0 1 --duration 1 --prn 3 --prn 9")
    made = instantiate(around("scint_replay", history=Path("h.mat").resolve(), prn=9))
    assert output(made)[0] == scint.generate(1, 1, 1, stream=9)[0]
    gr_scint("generate e.npz --s4 1 --tau0 1 --duration 1 --prn E09 --prn 9")
    made = instantiate(around("scint_replay", history=Path("e.npz").resolve(), satellite="E09"))
    assert output(made)[0] == scint.generate(1, 1, 1, stream=309)[0]


@pytest.mark.parametrize(
    ("prns", "s4", "expected"),
    [
        ("3,7", "0.5,1", {3: 0.5, 7: 1}),
        ("[3, 7]", "0.5", {3: 0.5, 7: 0.5}),
        ("(3, 7)", "[knob, 1]", {3: 0.25, 7: 1}),
        ("9", "knob", {9: 0.25}),
        ("list(range(1, 3))", "knob, 0", {1: 0.25, 2: 0}),
    ],
)
def test_lists_with_and_without_brackets(prns, s4, expected):
    made = instantiate(
        around("scint_gps_channel", variables={"knob": 0.9}, prns=prns, s4=s4, tau0="0.7")
    )
    made.set_knob(0.25)
    assert dict(zip(made.block.prns(), made.block.s4(), strict=True)) == expected
    assert np.array_equal(output(made), np.ones(1000))


@pytest.mark.parametrize("key", ["scint_channel", "scint_source", "scint_replay"])
def test_the_truth_file_field(key):
    np.savez("h.npz", t=[0, 1], z=[1j, 2])
    fields = {"history": "h.npz"} if key == "scint_replay" else {}
    for seed, overwrite in enumerate((False, True)):
        fields |= {} if "history" in fields else {"seed": seed}
        made = instantiate(around(key, truth="my truth.npz", overwrite_truth=overwrite, **fields))
        assert output(made)[0] == scint.read_history("my truth.npz")[0][0] != 1
    with pytest.raises(ValueError, match="Overwrite Truth"):
        instantiate(around(key, truth="my truth.npz", **fields))


def test_gps_channels_ismr_and_truth_fields():
    Path("n.ismr").write_text(
        "2000,60,5,0,9,9,45,0.3,0\n" + "".join(f"2000,{t},5,0,9,9,45,0.6,0\n" for t in (120, 180))
    )
    fields = {"profile": "n.ismr", "start": 130, "elevation_mask": 5, "truth": "t.csv"}
    made = instantiate(around("scint_gps_channel", prns=7, satellite_map="5=7", **fields))
    assert made.block.s4() == pytest.approx([0.6])
    output(made)
    assert scint.read_history("t.csv", 7)[0][0] == 1


def test_gnss_channels_fields():
    Path("p.csv").write_text("satellite,time,s4\nC30,0,0.6\nG21,0,0.1\n")
    fields = {"samp_rate": 12e6, "frequency": 1176.45e6, "satellites": "g21,E07 3", "seed": 4}
    made = instantiate(around("scint_gnss_channel", variables={"k": 1}, s4="k, 0.5, 0", **fields))
    made.set_k(0.25)
    assert (made.block.satellites(), made.block.s4()) == (["G21", "E07", "G03"], [0.25, 0.5, 0])
    assert [each["signal"] for each in made.block.status()] == ["L5", "E5a", "L5"]
    write(around("scint_gnss_channel", "cpp", **fields))
    assert 'std::vector<std::string>{"g21", "E07", "3"}' in Path("made/made.cpp").read_text()

    fields |= {"satellites": "G21, E07", "profile": "p.csv", "satellite_map": "C30=E07"}
    made = instantiate(around("scint_gnss_channel", truth="t.csv", **fields))
    assert made.block.s4() == [0.1, 0.6]
    output(made)
    assert "time_s,i_prn21_L5,q_prn21_L5,i_E07_L5,q_E07_L5" in Path("t.csv").read_text()


def test_lists_in_cpp_have_the_values_that_they_have_in_python():
    cases = {
        "[0.8]*2": [0.8, 0.8],
        "2 * [knob]": [0.25, 0.25],
        "knob, 1/2": [0.25, 0.5],
        "[knob**2] + [1 - knob]": [0.0625, 0.75],
        "[0.1 * k for k in (1, 2)]": [0.1, 0.2],
        "0.5": [0.5],
        "pair": [0.3, 0.4],
    }
    lines = []
    for typed in cases:
        variables = {"knob": 0.9, "pair": "[0.3, 0.4]"}
        write(around("scint_gps_channel", "cpp", variables, prns="list(range(1, 3))", s4=typed))
        call = re.search(r"gps_channel::make(\(.*\));", Path("made/made.cpp").read_text())[1]
        lines.append(f"show{call};")
    Path("lists.cc").write_text(
        "#include <cmath>\n#include <cstdio>\n#include <vector>\n"
        "double samp_rate, knob = 0.25; std::vector<double> pair{0.3, 0.4};\n"
        "void show(double, std::vector<int> prns, std::vector<double> s4, std::vector<double>, ...)"
        '{ for (int v : prns) printf("%d ", v); for (double v : s4) printf("%g ", v); puts(""); }'
        f"int main() {{ {' '.join(lines)} }}"
    )
    printed = subprocess.check_output("c++ lists.cc && ./a.out", shell=True, text=True)
    assert [list(map(float, line.split())) for line in printed.splitlines()] == [
        [1, 2, *values] for values in cases.values()
    ]


def test_numbers_in_cpp_have_the_values_that_they_have_in_python():
    reals = ["1/2", "k/8", "k**-1", "-k % 4 / 4", "(1 - k) // 4 + 1", "max(0.1, 2 / k) * 2**-1"]
    seeds = ["2**40", "-1", "2**63 + k", "k << 40", "-k // 2", "1_000 * k % 7"]
    lines, expected = [], []
    for s4, seed in zip(reals, seeds, strict=True):
        write(around("scint_channel", "cpp", {"k": 3}, s4=s4, seed=seed))
        code = Path("made/made.cpp").read_text()
        lines.append("show" + re.search(r"channel::make(\(.*\));", code)[1] + ";")
        expected.append((eval(s4, {"k": 5}), eval(seed, {"k": 5}) % 2**64))
    Path("numbers.cc").write_text(
        "#include <cmath>\n#include <cstdio>\n#include <cstdint>\ndouble samp_rate; int k = 5;\n"
        "void show(double, double s4, double, unsigned long long seed, uint64_t)"
        '{ printf("%.17g %llu\\n", s4, seed); }'
        f"int main() {{ {' '.join(lines)} }}"
    )
    printed = subprocess.check_output("c++ numbers.cc && ./a.out", shell=True, text=True)
    assert [(float(a), int(b)) for a, b in map(str.split, printed.splitlines())] == expected


@pytest.mark.parametrize("key", BLOCKS)
def test_no_numeric_field_reaches_cpp_as_it_was_typed(key):
    block = next(each for each in around(key).blocks if each.name == "block")
    if "cpp" not in block.flags:
        assert key in ("scint_replay", "scint_scope")
        return
    for field in block.params.values():
        if field.dtype in ("real", "int", "real_vector", "int_vector"):
            field.set_value("1**1")
    block.parent.rewrite()
    code = block.cpp_templates.render("make") + "".join(block.get_cpp_callbacks())
    assert "::make(" in code and "**" not in code


def test_a_profile_whose_name_needs_quoting():
    path = Path("""it's a "night".csv""").resolve()
    path.write_text("time,s4,tau0\n0,0.4,3\n")
    assert instantiate(around("scint_channel", profile=repr(str(path)))).block.s4() == 0.4


@pytest.mark.parametrize(
    ("key", "bad"),
    [
        ("scint_channel", {"s4": 1.1}),
        ("scint_channel", {"s4": "0,1"}),
        ("scint_source", {"tau0": 0}),
        ("scint_gps_source", {"prn": 33}),
        ("scint_gps_channel", {"prns": "1,1"}),
        ("scint_gps_channel", {"s4": "1,1"}),
        ("scint_gnss_channel", {"satellites": "E07, e07"}),
        ("scint_gnss_channel", {"s4": "1,1"}),
        ("scint_gnss_channel", {"frequency": 1575.42}),
        ("scint_monitor", {"window": 0}),
        ("scint_thermal_noise", {"carrier_power": 0}),
    ],
)
def test_range_checks(key, bad):
    assert errors(around(key)) == [] and errors(around(key, **bad))


def test_cpp_templates_compile():
    sources = []
    for key in BLOCKS:
        if "cpp" in platform().blocks[key].flags:
            field = "backoff_db" if key == "scint_limiter" else "samp_rate"
            typed = "k**2" if key == "scint_limiter" else "samp_rate * k**2"  # makes callbacks too
            write(around(key, "cpp", {"k": 1}, **{field: typed}))
            Path("made").rename(key)
            code = Path(key, "made.cpp").read_text()
            assert f"::{key.removeprefix('scint_')}::make(" in code
            sources.append(
                f'#define made {key}\n#define main main_{key}\n#include "{key}/made.cpp"\n'
                "#undef made\n#undef main\n#undef MADE_HPP\n"
            )
    Path("all.cc").write_text("".join(sources))
    done = subprocess.run(
        ["c++", "-std=c++17", "-fsyntax-only", f"-I{ROOT}/include", "all.cc"],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
