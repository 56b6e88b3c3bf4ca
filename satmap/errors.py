"""Errors that are the user's to mend. Their message names the cause and what would work."""

import os


class SatmapError(Exception):
    """The command line prints this as one line; the API answers it with a 4xx."""


class InputError(SatmapError, ValueError):
    """An argument or a file that cannot be used."""


class NotCoveredError(SatmapError, LookupError):
    """A place or a period that the store does not hold."""


class StoreError(SatmapError):
    """A store that cannot be opened or written."""


class DamagedStoreError(StoreError):
    """Part of a store is lost or altered. Trying again does not help; the message names the command that does."""

    @property
    def what(self) -> str:
        """The damaged part, without the store's path."""
        return str(self).removeprefix("the store is damaged: ").partition(". Run satmap verify")[0]


def require_utf8(path: str, error: type[SatmapError] = InputError) -> None:
    """A store records its source's path, and tensorstore takes its own, as UTF-8."""
    if any("\ud800" <= letter <= "\udfff" for letter in path):
        shown = os.fsencode(path).decode(errors="backslashreplace")
        raise error(f"the path {shown} is not UTF-8; rename it")
