"""From a file's bytes to rows of cells."""

import codecs
import csv
import io
import re
import unicodedata
from typing import NamedTuple

from . import Unreadable, notice

MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
OTHER_FORMATS = {b"PK\x03\x04": "a workbook or a zip file", b"\xd0\xcf\x11\xe0": "a workbook",
                 b"\x1f\x8b": "compressed"}


class Cell(NamedTuple):
    place: str  # such as "line 7"
    text: str

    def fault(self, problem: str) -> Unreadable:
        return Unreadable(f'{self.place}: "{self.text[:60]}" {problem}')


Row = list[Cell]


def encoding_of(data: bytes) -> str:
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    # Digits are ASCII, so UTF-16 without a mark shows by its zero bytes.
    if data.count(0) > len(data) // 4:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    return "utf-8"


def western_character(escaped: re.Match[str]) -> str:
    byte = escaped[0].encode(errors="surrogateescape")
    return byte.decode("cp1252", errors="ignore") or byte.decode("latin-1")


def decode(data: bytes) -> str:
    for magic, kind in OTHER_FORMATS.items():
        if data.startswith(magic):
            raise Unreadable(f"it is {kind}. Save it as CSV.")
    encoding = encoding_of(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise Unreadable(f"it is not whole {encoding}.") from error
        # The wrong code page can only garble names: times and numbers are ASCII in all of them.
        notice("The file is not UTF-8. Names may be garbled unless it is in a Western code page.")
        text = re.sub("[\udc80-\udcff]", western_character, data.decode(errors="surrogateescape"))
    return re.sub("[\ufeff\u200b\u200e\u200f\x1a\x00]", "", text)


def tidy(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", text).replace("\u2212", "-").split())
    # Spreadsheets keep a cell as text with ="..." or a leading apostrophe.
    return re.sub(r"""^="(.*)"$|^'(.*?)'?$""", lambda found: found[1] or found[2] or "", text)


def split(text: str, delimiter: str) -> list[Row]:
    """Leaves out blank rows."""
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [[Cell(f"line {reader.line_num}", tidy(field)) for field in fields]
                for fields in reader]
    except csv.Error as error:
        raise Unreadable(f"line {reader.line_num}: {error}.") from error
    return [row for row in rows if any(cell.text for cell in row)]
