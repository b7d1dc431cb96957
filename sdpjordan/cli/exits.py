"""The exit codes."""

from enum import IntEnum


class Exit(IntEnum):
    OK = 0
    NO_ANSWER = 1
    BAD_INPUT = 2
    # As a shell reports SIGINT and SIGPIPE.
    INTERRUPTED = 130
    CLOSED_PIPE = 141
