"""The tree's own rules: stubs that match the bindings, imports that point one way, working docs."""

import ast
import re
import shlex
import subprocess
import sys
from pathlib import Path

import click
import numpy as np
import pytest
from gnuradio import scint
from gnuradio.scint import _native, cli
from gnuradio.scint.cli.flags import FlagCommand

from support.commands import command
from support.forked_commands import run_forked
from support.gps_composites import composite, satellites
from support.paths import ROOT
from support.samples import write_iq

PACKAGE = ROOT / "python/scint"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def public(names):
    return {name for name in names if not name.startswith("_") or name == "__init__"}


def declared(body):
    return {
        getattr(node, "name", None) or node.target.id: node
        for node in body
        if isinstance(node, ast.FunctionDef | ast.ClassDef | ast.AnnAssign)
    }


def assert_same_arguments(stub, built):
    """pybind11 puts the signature on the first line of the docstring."""
    signature = re.sub(
        r"\[[^\[\]]*\]", "", re.sub(r"\[[^\[\]]*\]", "", built.__doc__.splitlines()[0])
    )
    actual = re.findall(r"(\w+): [^,=)]+(?:= ([^,)]+))?", signature)
    defaults = [""] * (len(stub.args.args) - len(stub.args.defaults)) + list(
        map(ast.unparse, stub.args.defaults)
    )
    assert actual == list(zip((argument.arg for argument in stub.args.args), defaults, strict=True))


def test_the_stubs_match_the_built_module():
    stubs = declared(ast.parse((PACKAGE / "_native.pyi").read_text()).body)
    assert public(stubs) == public(vars(_native))
    for name in public(stubs):
        stub, built = stubs[name], getattr(_native, name)
        if isinstance(stub, ast.FunctionDef):
            assert_same_arguments(stub, built)
        elif isinstance(stub, ast.ClassDef):
            bases = [stubs[base.id] for base in stub.bases if isinstance(base, ast.Name)]
            members = declared(node for each in (*bases, stub) for node in each.body)
            assert public(members) | {"__init__"} == public(vars(built)) | {"__init__"}
            for member, node in members.items():
                if isinstance(node, ast.FunctionDef) and public([member]):
                    assert_same_arguments(node, getattr(built, member))
    assert (Path(scint.__file__).parent / "py.typed").exists()


# For each folder, its parts from the bottom up. A part imports only from those on earlier lines.
LAYERS = {
    (): [
        "_native",
        "_base",
        "_generate theory radio",
        "analysis tracking",
        "phase_screen sweep",
        "formats",
        "jobs",
        "plots _blocks",
        "_api cli",
        "__init__",
    ],
    ("formats",): [
        "__init__ text damage matlab output",
        "iq histories profiles plot_file sweep_table",
        "logs",
        "records",
    ],
    ("jobs",): [
        "__init__ options listener",
        "profile_options survey",
        "analyze apply evaluate generate scan sweep",
    ],
}
CORE = ["base", "kernels", "fading", "signals", "measure", "tracking"]
CORE += ["conditioning", "cancellation", "acquisition", "satellites", "stream"]


def imported_by(path):
    """The package's own modules, or names in them, each as a tuple of its parts."""
    folder = path.relative_to(PACKAGE).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert "gnuradio.scint" not in ast.unparse(node), (path, "needs a relative import")
        if isinstance(node, ast.ImportFrom) and node.level:
            module = node.module.split(".") if node.module else []
            for each in node.names:
                yield *folder[: len(folder) + 1 - node.level], *module, each.name


@pytest.mark.parametrize("folder", LAYERS, ids=lambda folder: "/".join(("scint", *folder)))
def test_imports_point_one_way(folder):
    height = {name: level for level, line in enumerate(LAYERS[folder]) for name in line.split()}
    depth = len(folder)
    for path in PACKAGE.joinpath(*folder).rglob("*.py"):
        own = path.relative_to(PACKAGE).with_suffix("").parts[depth]
        assert own in height, f"give {own} a place in LAYERS"
        for target in imported_by(path):
            if target[:depth] == folder and target[depth] != own:
                assert height[target[depth]] < height[own], (path, target)


def test_only_the_command_line_prints_or_parses_options():
    for path in PACKAGE.rglob("*.py"):
        if path.relative_to(PACKAGE).parts[0] != "cli":
            assert not re.search(r"\b(click|tqdm)\b|\bprint\(", path.read_text()), path


def test_only_the_command_line_spells_flags():
    for path in PACKAGE.rglob("*.py"):
        # The advice on a failed import quotes the flags of other programs.
        if path.relative_to(PACKAGE).parts[0] != "cli" and path != PACKAGE / "_base/loading.py":
            assert not re.search(r"(?<!-)--[a-z{]", path.read_text()), path


def spelled_in(node):
    calls = (each for each in ast.walk(node) if isinstance(each, ast.Call))
    return [each for each in calls if getattr(each.func, "id", "") in ("spelled", "spelled_job")]


def test_messages_name_real_arguments_once_the_caller_is_known():
    context = click.Context(cli._gr_scint)
    commands = [cli._gr_scint.get_command(context, name) for name in cli._COMMANDS]
    assert all(isinstance(each, FlagCommand) for each in commands)
    known = {each.name for command in commands for each in (command, *command.params)}
    for path in PACKAGE.rglob("*.py"):
        if "import spelled" in (text := path.read_text()):
            tree = ast.parse(text)
            functions = [each for each in ast.walk(tree) if isinstance(each, ast.FunctionDef)]
            bodies = {call for each in functions for line in each.body for call in spelled_in(line)}
            for call in spelled_in(tree):
                assert call in bodies, (path, call.lineno, "is spelled on import")
                if isinstance(name := call.args[0], ast.Constant):
                    assert name.value in known, (path, call.lineno)


def test_no_message_prints_a_satellite_as_a_prn():
    for path in PACKAGE.rglob("*.py"):
        # A dump's PRN that names no satellite can only be shown as the number that it is.
        if path != PACKAGE / "formats/logs/gnss_sdr.py":
            assert "PRN {" not in path.read_text(), path


def test_includes_point_one_way():
    core = ROOT / "lib/core"
    assert {each.name for each in core.iterdir() if each.is_dir()} == set(CORE)
    for path in core.glob("*/*.[ch]*"):
        allowed = [f"core/{name}/" for name in CORE[: CORE.index(path.parent.name) + 1]]
        assert not re.search(r"#include <(gnuradio|pmt|pybind)", path.read_text()), path
        for target in re.findall(r'#include "(.*)"', path.read_text()):
            assert target.startswith(tuple(allowed)), (path, target)
    for path in (ROOT / "lib/blocks").rglob("*.[ch]*"):
        below = "blocks/support/" if path.parent.name == "support" else "blocks/"
        for target in re.findall(r'#include "(.*)"', path.read_text()):
            assert target.startswith(("core/", below)), (path, target)


def blocks_of(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.S | re.M)


@pytest.fixture(scope="module")
def simulated():
    """In place of gps-sdr-sim's output, which has 12-bit values."""
    sky = {21: (-2203, 0.0712), 3: (2613, 0.0683)}
    return 400 * composite(satellites(2.6e6, 3, sky), 2.6e6, cn0=200)


@pytest.mark.parametrize(
    "page",
    # The tutorial needs a shell and a receiver, and has a test of its own.
    [page for page in PAGES if blocks_of(page, "(?:sh|python)") and page.name != "tutorial.md"],
    ids=lambda page: page.name,
)
def test_the_manuals_commands_and_code_run(page, simulated):
    """Blocks marked `sh` and `python` run. Those marked `console` need other programs or root."""
    write_iq("gpssim.bin", simulated)
    for block in blocks_of(page, "sh"):
        for line in block.replace("\\\n", " ").splitlines():
            words = shlex.split(
                re.sub(r"^\./run (exec gr_scint)?|^gr_scint", "", line), comments=True
            )
            if words[0] not in ("test", "./gps-sdr-sim"):  # this very suite, and `simulated`
                done = run_forked(command("", *words))
                assert done.returncode == 0 and "WARNING" not in done.stderr, (line, done.stderr)
    for block in blocks_of(page, "python"):
        np.ones(100_000, np.complex64).tofile("in.cf32")
        subprocess.run([sys.executable, "-c", block], check=True, timeout=60)


def test_links_lead_somewhere_and_every_option_is_documented():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https:)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), (page.name, target)
    manual = (ROOT / "docs/command-line.md").read_text()
    listing = subprocess.check_output(command("--help"), text=True).split("Commands:")[1]
    for name in re.findall(r"^  (\w+)", listing, re.M):
        text = run_forked(command(f"{name} --help")).stdout
        assert f"gr_scint {name}" in text.split("Examples:")[1]
        for option in re.findall(r"^  (--[\w-]+)", text, re.M):
            assert f"`{option}" in manual, (name, option)
