"""Brings a series such as 750 ms, 1.38 s to the unit that most of it has."""

import re
from collections import Counter
from decimal import Decimal

from . import notice
from .numbers import Quantity

MULTIPLES = {"k": 1, "K": 1, "M": 2, "G": 3, "T": 4, "P": 5, "E": 6}
FRACTIONS = {"m": -1, "μ": -2, "u": -2, "n": -3, "p": -4}
WORDS = {"Mil": 2, "Bil": 3, "Tri": 4, "Quadr": 5}
SECONDS = {"sec": 1, "second": 1, "m": 60, "min": 60, "minute": 60, "h": 3600, "hr": 3600,
           "hour": 3600, "d": 86400, "day": 86400, "week": 604800, "year": 31557600}
BYTES = ("B", "B/s", "Bps")


def meanings(unit: str, byte_step: int) -> dict[str, Decimal]:
    """The base units that this may be a multiple of, each with its factor."""
    found = {unit: Decimal(1)}
    for prefix, power in (MULTIPLES | FRACTIONS | WORDS).items():
        base = unit[len(prefix):]
        # An m by itself may be a thousandth or a million.
        if not unit.startswith(prefix) or (prefix in FRACTIONS and not base):
            continue
        if prefix in MULTIPLES and re.match("i($|[Bb])", base):
            found[base[1:]] = Decimal(1024) ** power
        else:
            found[base] = Decimal(byte_step if base in BYTES else 1000) ** power
    duration = unit if unit == "ms" else unit.removesuffix("s")
    if duration in SECONDS:
        found["s"] = Decimal(SECONDS[duration])
    return found


def find_byte_step(quantities: list[Quantity]) -> int:
    """Some programs' MB is 1024 kB. They show it by counting past 1000, or by writing KB."""
    counts_on = any(1000 < abs(q.amount) < 1024 and q.unit[-1:] == "B" for q in quantities)
    return 1024 if counts_on or any(q.unit == "KB" for q in quantities) else 1000


def common_factors(quantities: list[Quantity]) -> tuple[str, dict[str, Decimal]]:
    """The usual unit, and how many of it each unit is."""
    # Zero and infinity are the same in every unit, and are often written without one.
    telling = [q for q in quantities if q.amount.is_finite() and (q.amount or q.unit)]
    if not telling:
        return "", {}
    usual = Counter(q.unit for q in telling).most_common(1)[0][0]
    examples = {q.unit: q for q in reversed(telling)}
    byte_step = find_byte_step(telling)
    usual_meanings = meanings(usual, byte_step)
    factors = {}
    for unit, example in examples.items():
        own = meanings(unit, byte_step)
        base = next((base for base in own if base in usual_meanings), None)
        if base is None:
            raise example.cell.fault(f"has another unit than {examples[usual].cell.place}, "
                                     "and cannot be converted to it.")
        factors[unit] = own[base] / usual_meanings[base]
        if unit != usual:
            notice(f"Converted 1 {unit} to {factors[unit].normalize():f} {usual}".strip() + ".")
    return usual, factors
