"""Reads a time series from a CSV file as people save one, and never guesses where it is unclear."""


class Unreadable(Exception):
    """Its message names the cause and, where there is one, the way out."""
