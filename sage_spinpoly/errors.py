"""The exceptions and the one warning that the package raises on purpose."""

from __future__ import annotations

import warnings


class SpinpolyError(Exception):
    """Base of every error whose message is meant for the user."""


class InputError(SpinpolyError, ValueError):
    """A value, a text or a file cannot be used. The message names the cause."""


class LimitError(SpinpolyError, ValueError):
    """The work asked for is past a stated limit. See :func:`~sage_spinpoly.no_limits`."""


class StorageError(SpinpolyError, OSError):
    """A file could not be written. What was stored before is unchanged."""


class ComputationError(SpinpolyError, RuntimeError):
    """A solver or a worker failed, so there is no result to trust."""


class MissingDependencyError(SpinpolyError, ImportError):
    """An optional library is missing. The message names the extra that brings it."""


class Notice(UserWarning):
    """The work went ahead, with a change that the user should know about."""


def notify(message: str) -> None:
    """Issue a :class:`Notice`. The command prints these on standard error."""
    warnings.warn(message, Notice, stacklevel=3)
