"""The errors and warnings that evtlib raises. Each message names a cause and a cure."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """An argument or a file is not what the function needs."""


class InsufficientDataError(InputError):
    """The data is well formed, but cannot support the method."""


class ConvergenceError(InsufficientDataError):
    """A number was asked of a fit that has not converged."""


class EvtWarning(UserWarning):
    """The base of every warning from evtlib."""


class DataWarning(EvtWarning):
    """Something in the data looks wrong, or part of it was left out."""


class ConvergenceWarning(EvtWarning):
    """A fit has not converged."""


class ModelWarning(EvtWarning):
    """The data casts doubt on an assumption of the method."""


@contextmanager
def naming_column(name: object) -> Iterator[None]:
    """Say which column of a panel an `InputError` is about."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"Column {name!r}: {error}") from None
