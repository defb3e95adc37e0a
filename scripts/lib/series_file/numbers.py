"""Numbers as they are written: with a decimal mark, thousands marks and a unit."""

import re
from decimal import Decimal
from typing import NamedTuple, Optional

from .text import Cell

MISSING = {"", "-", "--", "–", "—", "na", "n/a", "<na>", "nan", "null", "(null)", "nil", "none",
           "\\n", "undefined", "no data", "(empty)", "(blank)"}
# Such as #DIV/0!, #NAME? and Err:502, in any language, and the #### of a narrow column.
SPREADSHEET_ERROR = re.compile(r"#[^ ]+[!?]|#N/?[ADV]|#N/D|#{2,}|Err:\d{3}", re.IGNORECASE)
NUMBER = re.compile(r"(?P<sign>[-+]?)(?P<before>[$€£¥]? ?)(?P<digits>-?[.,]?\d[\d.,' ’]*?)"
                    r"(?P<exponent>[eE][-+]?\d{1,4})? ?"
                    r"(?P<after>([KMGT] )?[%°$€£¥A-Za-zµμ/]{0,9})")
INFINITY = re.compile(r"[-+]?inf(inity)?", re.IGNORECASE)
GROUPED = r"[1-9]\d{0,2}([.,' ’])\d{3}(\1\d{3})*"


class Quantity(NamedTuple):
    cell: Cell
    amount: Decimal
    unit: str


def is_missing(text: str) -> bool:
    return text.lower() in MISSING or SPREADSHEET_ERROR.fullmatch(text) is not None


def plain(text: str, mark: str) -> Optional[str]:
    """The number as programs write it, if it can be one with this decimal mark."""
    parts = NUMBER.fullmatch(text)
    if not parts:
        return text if INFINITY.fullmatch(text) else None
    whole, _, fraction = (parts["sign"] + parts["digits"]).partition(mark)
    if not re.fullmatch(rf"[-+]?(?:\d*|{GROUPED})", whole) or not re.fullmatch(r"\d*", fraction):
        return None
    return f"{re.sub(r'[^-0-9]', '', whole)}.{fraction or 0}{parts['exponent'] or ''}"


def is_number(text: str) -> bool:
    return bool(plain(text, ".") or plain(text, ","))


def unit_of(text: str) -> str:
    parts = NUMBER.fullmatch(text)
    return parts["after"].replace(" ", "") + parts["before"].strip() if parts else ""


def shown_mark(cells: list[Cell]) -> Optional[str]:
    """The decimal mark, if some number can be read with only one of the two."""
    for cell in cells:
        if "." in cell.text or "," in cell.text:
            possible = [mark for mark in ".," if plain(cell.text, mark)]
            if len(possible) == 1:
                return possible[0]
    return None


def find_mark(cells: list[Cell], delimiter: str, is_english: bool) -> str:
    """For numbers that can all be read with either mark."""
    # Programs that separate with commas write decimal points.
    unclear = [cell for cell in cells
               if "," in cell.text or ("." in cell.text and delimiter != ",")]
    if not unclear or is_english:
        return "."
    # A program that writes 980 without decimals would not write 1,020 with a needless zero.
    padded = (re.fullmatch(r"-?\d+([.,])\d\d0", cell.text) for cell in unclear)
    thousands = next((found[1] for found in padded if found), None)
    if thousands and any(re.fullmatch(r"-?[1-9]\d\d", cell.text) for cell in cells):
        return "." if thousands == "," else ","
    raise unclear[0].fault("has a decimal mark or a thousands mark. Say which with --decimal.")


def read_quantity(cell: Cell, mark: str) -> Optional[Quantity]:
    if is_missing(cell.text):
        return None
    number = plain(cell.text, mark)
    if not number:
        raise cell.fault(f'is not a number with the decimal mark "{mark}".'
                         if is_number(cell.text) else "is not a number.")
    return Quantity(cell, Decimal(number), unit_of(cell.text))
