"""The `gr_scint` command."""

import contextlib
import gc
import importlib
import os
import signal
import sys
from typing import NoReturn

import click

from .._native import VERSION
from ..jobs.options import OptionError

_COMMANDS = ("demo", "scan", "apply", "generate", "analyze", "severity", "sweep", "evaluate")


class _Commands(click.Group):
    """Imports a command only when it is wanted: SciPy alone takes longer than a short `apply`."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = getattr(
            importlib.import_module(f".{cmd_name}", __name__), cmd_name
        )
        return command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, prog_name="gr_scint")
def _gr_scint() -> None:
    """Put ionospheric scintillation on GNSS signals.

    \b
    Examples:
      gr_scint demo
      gr_scint apply in.bin out.bin --format ci16 --rate 2.6e6 --sat all --s4 0.8 --tau0 0.8
    """


def _fail(message: str, status: int) -> NoReturn:
    with contextlib.suppress(OSError):
        click.echo("gr_scint: " + " ".join(message.split()), err=True)
    sys.exit(status)


def _terminate(number: int, frame: object) -> NoReturn:
    """Unwinds, so that partial files are removed."""
    _fail(f"stopped by {signal.Signals(number).name}", 128 + number)


def main() -> None:
    """Run the command, and turn each failure into one line and an exit status."""
    gc.freeze()  # or collecting goes through every module again and again, a tenth of a short run
    gc.enable()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, _terminate)
    arguments = sys.argv[1:] or ["--help"]
    try:
        with _gr_scint.make_context("gr_scint", arguments) as context:
            _gr_scint.invoke(context)
    except click.exceptions.Exit as done:
        sys.exit(done.exit_code)
    except click.ClickException as error:
        _fail(f"error: {error.format_message()}", error.exit_code)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python's last flush fails too
        _fail("error: the output pipe was closed by its reader", 128 + signal.SIGPIPE)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _fail(f"error: {place}{error.strerror or error}", 1)
    except ModuleNotFoundError as error:
        package = str(error.name).split(".")[0]
        in_debian = "nmea2" if package == "pynmea2" else package
        _fail(f"error: this needs {package}; on Debian: sudo apt install python3-{in_debian}", 1)
    except MemoryError:
        _fail("error: out of memory; ask for less at a time", 1)
    except ValueError as error:
        _fail(f"error: {error}", 2 if isinstance(error, OptionError) else 1)
