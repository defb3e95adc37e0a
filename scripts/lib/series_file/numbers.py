"""A column of numbers, with one decimal mark and at most one unit for all of it."""

import math
import re
import sys
from typing import Optional

from .text import Cell

MISSING = {"", "-", "na", "n/a", "#n/a", "nan", "null", "none", "\\n"}
NUMBER = re.compile(r"(?P<sign>[-+]?)(?P<before>[$€£¥]? ?)(?P<digits>-?[.,]?\d[\d.,' ’]*?)"
                    r"(?P<exponent>[eE][-+]?\d+)? ?(?P<after>[%°$€£¥A-Za-zµμ/]{0,6})")
INFINITY = re.compile(r"[-+]?inf(inity)?", re.IGNORECASE)


def is_missing(text: str) -> bool:
    return text.lower() in MISSING


def looks_like_number(text: str) -> bool:
    return NUMBER.fullmatch(text) is not None


def plain(text: str, mark: str) -> Optional[str]:
    """The number as PostgreSQL reads it, if it can be one with this decimal mark."""
    parts = NUMBER.fullmatch(text)
    if not parts:
        return text if INFINITY.fullmatch(text) else None
    whole, _, fraction = (parts["sign"] + parts["digits"]).partition(mark)
    grouped = r"[1-9]\d{0,2}([.,' ’])\d{3}(\1\d{3})*"
    if not re.fullmatch(rf"[-+]?(?:\d*|{grouped})", whole) or not re.fullmatch(r"\d*", fraction):
        return None
    return f"{re.sub(r'[^-0-9]', '', whole)}.{fraction or 0}{parts['exponent'] or ''}"


def find_mark(cells: list[Cell], delimiter: str) -> str:
    for cell in cells:
        possible = [mark for mark in ".," if plain(cell.text, mark)]
        if len(possible) == 1:
            return possible[0]
    for cell in cells:
        # Programs that separate with commas write decimal points.
        if "," in cell.text or ("." in cell.text and delimiter != ","):
            raise cell.fault("has a decimal mark or a thousands mark. Say which with --decimal.")
    return "."


def check_one_unit(cells: list[Cell]) -> None:
    units = [(cell, found["before"].strip() + found["after"])
             for cell in cells if (found := NUMBER.fullmatch(cell.text))]
    for cell, unit in units:
        if unit != units[0][1]:
            raise cell.fault(f"has another unit than line {units[0][0].line}.")


def read_numbers(cells: list[Cell], mark: Optional[str], delimiter: str) -> list[Optional[str]]:
    present = [cell for cell in cells if not is_missing(cell.text)]
    for cell in present:
        if not plain(cell.text, ".") and not plain(cell.text, ","):
            raise cell.fault("is not a number.")
    check_one_unit(present)
    mark = mark or find_mark(present, delimiter)
    for cell in present:
        number = plain(cell.text, mark)
        if not number:
            raise cell.fault(f'is not a number with the decimal mark "{mark}".')
        if math.isinf(float(number)) and not INFINITY.fullmatch(number):
            raise cell.fault("is too large.")
    if len(present) < len(cells):
        print(f"Rows without a value: {len(cells) - len(present)}.", file=sys.stderr)
    return [plain(cell.text, mark) for cell in cells]
