"""Errors that are the user's to mend. Their message names the cause and what would work."""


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
