"""The commands, their tables and plots."""

from sdpjordan.cli.commands import main

__all__ = ["main"]
