"""How a message names an argument: as its reader would type it.

A message asks for `spelled("out_format")`, and whoever started the job has said how that is
written. Finished text is never rewritten, so a user's own words in it stay as they are.
"""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar


class Spelling:
    """Python's, which the functions and the blocks use. The command line has its own."""

    def argument(self, name: str, value: str | float | None) -> str:
        """An argument by itself, or set to `value`, which is True for a switch."""
        if value is None:
            return name
        if isinstance(value, str):
            return f'{name}="{value}"'
        return f"{name}=True" if value is True else f"{name}={value:g}"

    def job(self, name: str, argument: str | None) -> str:
        """A job by itself, or with one of its arguments."""
        return f"scint.{name}({argument}=...)" if argument else f"scint.{name}"


_PYTHON = Spelling()
_callers: ContextVar[Spelling] = ContextVar("spelling", default=_PYTHON)


def spelled(name: str, value: str | float | None = None) -> str:
    """The argument that Python calls `name`, with the `value` that the message advises, if any.

    Call it while the job runs, and in the job's thread: only there is the caller known.
    """
    return _callers.get().argument(name, value)


def spelled_job(name: str, argument: str | None = None) -> str:
    """Another job that a message points to, in backquotes."""
    return f"`{_callers.get().job(name, argument)}`"


@contextlib.contextmanager
def spelling_as(spelling: Spelling) -> Iterator[None]:
    """Within this, the messages of this thread use `spelling`."""
    token = _callers.set(spelling)
    try:
        yield
    finally:
        _callers.reset(token)
