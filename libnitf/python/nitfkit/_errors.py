"""Exceptions and warnings."""
import contextlib
import contextvars
import sys
import warnings
from collections.abc import Iterator


class Error(Exception):
    """The base of all that nitfkit raises."""


class MalformedError(Error):
    """The input breaks its standard beyond repair."""


class TruncatedError(MalformedError):
    """The input ends before something that is needed."""


class UnsupportedError(Error):
    """The input is valid, but uses a feature that is not implemented."""


class LimitError(Error):
    """The input asks for more than the limits allow."""


class InputOutputError(Error, OSError):
    """Reading or writing failed."""


class MissingFileError(InputOutputError, FileNotFoundError):
    """There is no file of that name."""


class RequestError(Error, ValueError):
    """What was asked for does not fit the input, or is not allowed."""


# In the order of j2k::ErrorKind.
BY_KIND = (MalformedError, TruncatedError, UnsupportedError, LimitError, InputOutputError, RequestError)


class NitfWarning(UserWarning):
    """Something is odd, but the result is whole."""


class DamageWarning(NitfWarning):
    """Data was lost: the result is what could be saved."""


_collected: contextvars.ContextVar[list[NitfWarning] | None] = contextvars.ContextVar("collected", default=None)


@contextlib.contextmanager
def collect_warnings() -> Iterator[list[NitfWarning]]:
    """Gathers this thread's warnings into a list instead of issuing them. `warnings.catch_warnings` is not safe
    in threads; this is."""
    found: list[NitfWarning] = []
    token = _collected.set(found)
    try:
        yield found
    finally:
        _collected.reset(token)


def report(message: str, damage: bool) -> None:
    warning = (DamageWarning if damage else NitfWarning)(message)
    if (found := _collected.get()) is not None:
        found.append(warning)
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


def note(message: str) -> None:
    """What a tool prints as a note goes to the logger "nitfkit", at the level INFO."""
    import logging
    logging.getLogger("nitfkit").info("%s", message)
