"""Delimited text as spreadsheets and people save it."""

import codecs
import csv
import io
import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._checks import list_names

_MARKS = {  # UTF-32 comes first, since its mark starts with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# All but ASCII, primes and dashes, which every Windows code page writes alike
_CODE_PAGE_LETTER = re.compile(r"[^\0-\x7f‘’´–—\xa0]")
_UNKNOWN_LETTER = "\ufffd"
_DELIMITERS = "\t;,| "
_MISSING = {"", "n/a", "na", "#n/a", "nan", "none", "null", "-", "--", "?"}
_HEADING = re.compile(
    r"(?P<name>.*?)(?: ?[(\[](?P<unit>.*)[)\]]| (?P<bare>[mc]?m|m?s))?"
)
# A comment is not a spreadsheet's error value. Backticks fence a table that was pasted.
_COMMENT = re.compile(r"#(?!$|N/A$|[A-Z/0]+[!?]$)|```")
# Beside a decimal mark, or as spaces, separators of thousands cannot be mistaken.
_THOUSANDS = re.compile(
    r"[-+]?\d{1,3}(?:(,)\d{3}(?:,\d{3})*\.\d+|(\.)\d{3}(?:\.\d{3})*,\d+"
    r"|([ '’])\d{3}(?:[ '’]\d{3})*(?:[.,]\d+)?)"
)
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.I)
_PLAIN_DIGITS = str.maketrans("−–－．０１２３４５６７８９", "---.0123456789")
_BLANK = " \t\n;,|"
_LAST_LINE = "\x1a"  # read_text leaves no such character in a text.
_TOP = 2**16  # The characters among which a header is sought


class Limit(NamedTuple):
    """The most that a kind of file may hold. It lies well above real use."""

    rows: int
    megabytes: int


LONG_TABLE = Limit(rows=100_000, megabytes=30)


def read_text(path: Path, limit: Limit = LONG_TABLE) -> str:
    """Decode a text file by its byte-order mark, or else as UTF-8.

    A code page is never guessed: its letters are marked for ``check_legible``. A file
    past ``limit`` is refused before it is parsed.
    """
    most_bytes = limit.megabytes * 10**6
    with path.open("rb") as file:
        content = file.read(most_bytes + 1)
    if content.startswith(_WORKBOOK_MARKS):
        raise ValueError(f"{path.name} is a workbook. Save the sheet as CSV or TSV.")
    if len(content) > most_bytes:
        raise _past_limit(path, f"is larger than {limit.megabytes} MB", limit)
    encoding = next((e for mark, e in _MARKS.items() if content.startswith(mark)), None)
    if encoding is None and content.count(0) > len(content) / 4:
        is_little = content[1::2].count(0) > content[::2].count(0)
        encoding = "utf-16-le" if is_little else "utf-16-be"
    try:
        text, is_code_page = content.decode(encoding or "utf-8"), False
    except UnicodeDecodeError as error:
        if encoding is not None:
            message = f"{path.name} is damaged or not text. Save it as UTF-8."
            raise ValueError(message) from error
        text, is_code_page = content.decode("cp1252", errors="replace"), True
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    # A spreadsheet may end with a million empty rows.
    text = text[: text.find("\n", len(text.rstrip(_BLANK))) + 1 or None]
    if (n_rows := text.count("\n", 0, -1)) > limit.rows:  # The header is no row.
        raise _past_limit(path, f"has {n_rows:,} rows", limit)
    if is_code_page:
        text = _CODE_PAGE_LETTER.sub(_UNKNOWN_LETTER, text)
    return re.sub("[\ufeff\u200b\x1a\0]", "", unicodedata.normalize("NFC", text))


def _past_limit(path: Path, problem: str, limit: Limit) -> ValueError:
    return ValueError(
        f"{path.name} {problem}, and the limit for such a file is {limit.rows:,} rows "
        f"and {limit.megabytes} MB. Check that it is the right file, and keep only "
        "the rows of one recording."
    )


def check_legible(names: Iterable[str], file_name: str) -> None:
    """Refuse names with letters that could not be decoded."""
    if garbled := [name for name in dict.fromkeys(names) if _UNKNOWN_LETTER in name]:
        raise ValueError(
            f"{file_name} is not UTF-8, so the letters of {list_names(garbled, 3)} are "
            'unknown. Save it as UTF-8 ("CSV UTF-8" in a spreadsheet).'
        )


def split_rows(text: str, delimiter: str) -> dict[int, list[str]]:
    """Return the trimmed cells by line number, without empty rows and comments."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = {}
    try:
        for row in reader:
            cells = [" ".join(cell.split()) for cell in row]
            if any(cells) and not _COMMENT.match(cells[0]):
                rows[reader.line_num] = cells
    except csv.Error as error:
        raise ValueError(
            f"Line {reader.line_num} is not a table row: {error}."
        ) from None
    return rows


def is_missing(cell: str) -> bool:
    """Tell whether a cell is one of the usual ways to write "no value"."""
    return cell.casefold() in _MISSING


@dataclass(frozen=True)
class Table:
    """The recognised columns of a file: cells by line, and units from the header."""

    file_name: str
    columns: dict[str, dict[int, str]]
    units: dict[str, str]
    n_columns: int  # The most cells in a row, recognised or not

    def error(self, line: int, problem: str) -> ValueError:
        """Make an error that points at a line."""
        return ValueError(f"{self.file_name}, line {line}: {problem}")

    def numbers(self, column: str) -> NDArray[np.float64]:
        """Read a column with decimal points or commas; missing cells become NaN."""
        values, first_mark = [], None
        for line, cell in self.columns[column].items():
            if is_missing(cell):
                values.append(math.nan)
                continue
            digits = cell.translate(_PLAIN_DIGITS)
            if grouped := _THOUSANDS.fullmatch(digits):
                digits = digits.replace(next(filter(None, grouped.groups())), "")
            if not _NUMBER.fullmatch(digits):
                problem = f"{column} is {cell!r}. Write a plain number, or n/a."
                raise self.error(line, problem)
            mark = next((mark for mark in ".," if mark in digits), None)
            first_mark = first_mark or mark
            if mark not in (None, first_mark):
                raise self.error(
                    line,
                    f"{column} is {cell!r}, but earlier rows have {first_mark!r} as "
                    "the decimal mark. Use one mark, and no thousands separator.",
                )
            values.append(float(digits.replace(",", ".")))
        return np.array(values)


def find_table(
    text: str,
    file_name: str,
    headings: Mapping[str, tuple[str, ...]],
    required: Collection[str],
) -> Table | None:
    """Read the table under the first line that names the ``required`` columns.

    ``headings`` gives the accepted headings of each column, the preferred one first.
    """
    for delimiter in _DELIMITERS:
        for header_line, header in split_rows(text[:_TOP], delimiter).items():
            names, units = zip(*map(_parse_heading, header), strict=True)
            found = {
                column: next(names.index(name) for name in accepted if name in names)
                for column, accepted in headings.items()
                if not set(accepted).isdisjoint(names)
            }
            # Split at spaces, any title that mentions a heading would pass for one.
            if not set(required) <= set(found) or (delimiter == " " and len(found) < 3):
                continue
            _check_quotes(text, file_name, delimiter)
            rows = split_rows(text, delimiter)
            stated = {column: units[at] for column, at in found.items() if units[at]}
            body = [cells for line, cells in rows.items() if line >= header_line]
            n_columns = max(sum(map(bool, cells)) for cells in body)
            table = Table(
                file_name, {column: {} for column in found}, stated, n_columns
            )
            for at in found.values():
                if names.count(names[at]) > 1:
                    raise table.error(header_line, f"two columns are {header[at]!r}.")
            for line, cells in rows.items():
                if line > header_line and cells != header:
                    _check_width(table, line, cells, header, delimiter)
                    cells += [""] * (len(header) - len(cells))
                    for column, at in found.items():
                        table.columns[column][line] = cells[at]
            return table
    return None


def _check_quotes(text: str, file_name: str, delimiter: str) -> None:
    """Refuse a stray quotation mark, which makes one cell of the rows after it."""
    if '"' not in text:
        return
    lines = io.StringIO(f"{text}\n\n{_LAST_LINE}")
    reader, line = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
    with suppress(csv.Error):  # split_rows reports it.
        for row in reader:
            if any(re.search(f"\n.*[\t{_LAST_LINE}]", cell) for cell in row):
                raise ValueError(
                    f"{file_name}, line {line}: a quotation mark is not closed, so the "
                    "rows after it would be lost. Remove it, or close it."
                )
            line = reader.line_num + 1


def _parse_heading(cell: str) -> tuple[str, str]:
    found = _HEADING.fullmatch(re.sub(r"[\s_.-]+", " ", cell.casefold()).strip())
    assert found is not None
    return found["name"], found["unit"] or found["bare"] or ""


def _check_width(
    table: Table, line: int, cells: list[str], header: list[str], delimiter: str
) -> None:
    """Refuse a row whose cells may have slipped into other columns."""
    n_cells, n_columns = (
        max(at for at, cell in enumerate(row, start=1) if cell)
        for row in (cells, header)
    )
    too_long = n_cells > (n_columns if delimiter == " " else len(header))
    if too_long or (delimiter == " " and n_cells < n_columns):
        raise table.error(
            line,
            f"{n_cells} cells stand under {n_columns} headings. Separate the columns "
            "with tabs or semicolons if cells hold commas or spaces.",
        )
