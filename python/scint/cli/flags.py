"""How the jobs' messages name arguments on the command line."""

from typing import Any

import click

from .._base.spelling import Spelling, spelling_as

_POSITIONAL = {"source": "IN", "target": "OUT"}


class _Flags(Spelling):
    """An option is its Python name with hyphens, and a positional argument is as in the usage."""

    def argument(self, name: str, value: str | float | None) -> str:
        flag = _POSITIONAL.get(name) or "--" + name.replace("_", "-")
        if value is None or value is True:
            return flag
        return f"{flag} {value}" if isinstance(value, str) else f"{flag} {value:g}"

    def job(self, name: str, argument: str | None) -> str:
        return f"{name} {self.argument(argument, None)}" if argument else f"gr_scint {name}"


class FlagCommand(click.Command):
    """A command whose job names arguments as flags."""

    def invoke(self, ctx: click.Context) -> Any:
        with spelling_as(_Flags()):
            return super().invoke(ctx)
