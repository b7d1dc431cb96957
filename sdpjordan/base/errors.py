"""The exceptions that sdpjordan raises."""


class Error(Exception):
    """The base of every exception that sdpjordan raises."""


class InputError(Error, ValueError):
    """A problem, file or argument is malformed. The message names the cause and the place."""


class UnavailableError(Error):
    """A solver or an optional package cannot run here. The message says what would fix it."""


class TooLargeError(Error, MemoryError):
    """The work would not fit in memory. Raised from an estimate, before allocating."""
