"""Where an install under a prefix goes, and what the user must set for it to be found.

Run by GNU Radio's Python as `layout.py packages PREFIX` or `layout.py advice PREFIX`.
"""

import os
import shlex
import site
import sys
from pathlib import Path


def searched_folders() -> list[Path]:
    return [Path(folder) for folder in (*site.getsitepackages(), site.getusersitepackages())]


def packages_folder(prefix: Path) -> Path:
    """Relative to the prefix. GNU Radio's own answer for /usr is one that Debian never searches."""
    for folder in searched_folders():
        if folder.parents[2] == prefix:
            return folder.relative_to(prefix)
    return Path("lib/python{}.{}/site-packages".format(*sys.version_info))


def as_paths(*settings: str) -> list[Path]:
    return [Path(entry) for setting in settings for entry in setting.split(os.pathsep) if entry]


def advise(prefix: Path) -> None:
    from gnuradio import gr

    grc = [gr.prefs().get_string("grc", f"{kind}_blocks_path", "") for kind in ("local", "global")]
    needs = {
        "PATH": (prefix / "bin", as_paths("/usr/local/bin:/usr/bin")),
        "PYTHONPATH": (prefix / packages_folder(prefix), searched_folders()),
        "GRC_BLOCKS_PATH": (prefix / "share/gnuradio/grc/blocks", as_paths(*grc)),
        "CMAKE_PREFIX_PATH": (prefix, as_paths("/usr/local:/usr")),
    }
    exports = [
        f'export {name}={shlex.quote(str(folder))}"${{{name}:+:${name}}}"'
        for name, (folder, searched) in needs.items()
        if folder not in searched
    ]
    if exports:
        print(
            "\nTo use gr-scint from this prefix, add to your shell's profile:", *exports, sep="\n"
        )


if __name__ == "__main__":
    action, given = sys.argv[1:]
    if action == "packages":
        print(packages_folder(Path(os.path.abspath(given))))
    else:
        advise(Path(os.path.abspath(given)))
