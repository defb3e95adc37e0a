"""Reads time series from a file as people and tools save one, and never guesses in silence."""

import sys


class Unreadable(Exception):
    """Its message names the cause and, where there is one, the way out."""


def notice(message: str) -> None:
    """Says what was left out or assumed."""
    print(message, file=sys.stderr)
