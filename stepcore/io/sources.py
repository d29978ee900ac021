"""From a path or an object to sheets. The content tells the format, never the file's name."""

import os
import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, Union

from stepcore.errors import InputError
from stepcore.io.formats import records
from stepcore.io.formats.delimited import read_delimited
from stepcore.io.formats.encoding import decode
from stepcore.io.formats.workbook import SIGNATURES, read_workbook
from stepcore.io.options import Options
from stepcore.io.sheet import MAX_BYTES, Row, Sheet, check_size

if TYPE_CHECKING:
    from pandas import DataFrame

Source = Union[str, os.PathLike[str], IO[Any], "DataFrame", Mapping[str, Any], Sequence[Any]]

_OTHER_FORMATS = {
    b"%PDF": "a PDF document",
    b"\x1f\x8b": "a compressed file",
}


@contextmanager
def naming(source: Source) -> Iterator[None]:
    """Put the file's name before the message of any bad input."""
    try:
        yield
    except InputError as error:
        if not isinstance(source, str | os.PathLike):
            raise
        raise InputError(f"{os.fspath(source)}: {error}") from error.__cause__


def content(source: Source) -> bytes | Sheet:
    """The bytes of a file, or the cells of a table in memory."""
    if isinstance(source, str | os.PathLike):
        try:
            if source == "-":
                return content(sys.stdin.buffer)
            check_size(size=Path(source).stat().st_size)
            with Path(source).open("rb") as file:
                return content(file)
        except InputError:
            raise
        except (OSError, ValueError) as error:
            raise InputError(f"cannot read the file: {getattr(error, 'strerror', error)}") from None
    if isinstance(source, Mapping | list | tuple):
        return records.from_objects(source)
    if (pandas := sys.modules.get("pandas")) and isinstance(source, pandas.DataFrame):
        return records.from_frame(source)
    if not callable(read := getattr(source, "read", None)):
        raise InputError(f"expected a path, a DataFrame, a dict or a list, not {type(source).__name__}")
    data = read(MAX_BYTES + 1)
    check_size(size=len(data))
    return data.encode(errors="replace") if isinstance(data, str) else data


def sheets(
    data: bytes | Sheet, options: Options, rate: Callable[[list[Row]], float], key: str | None = None
) -> list[Sheet]:
    """The sheets that may hold the table. ``rate`` tells how much some rows look like its top.

    ``key`` says which of a shop's further tables it is, if it is one.
    """
    if isinstance(data, bytes) and data.startswith(SIGNATURES):
        return read_workbook(data)
    if options.sheet is not None and key is None:
        raise InputError("--sheet is only for workbooks")
    if isinstance(data, Sheet):
        return [data]
    if data.startswith(b"PAR1"):
        return [records.read_parquet(data)]
    for signature, kind in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise InputError(f"this is {kind}; save the table as plain XLSX or CSV")
    text, notes = decode(data, options.encoding)
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise InputError("this is a web page or XML; open it in a spreadsheet and save it as XLSX or CSV")
    if fence := re.match(r"\s*```\w*(?=[\r\n])", text):
        text = text[fence.end() :].rstrip().removesuffix("```")
    is_json = re.match(r"""\s*(?://.*\s+|/\*[^*]*\*/\s*)*(\{\s*["'}/]|\[\s*[\[{\]"\d])""", text)
    sheet = records.read_json(text, key) if is_json else read_delimited(text, rate)
    sheet.notes += notes
    return [sheet]


def chosen(worksheets: list[Sheet], name: str | None) -> list[Sheet]:
    """The sheets that ``--sheet`` leaves."""
    named = [sheet for sheet in worksheets if name is None or sheet.name.casefold() == str(name).casefold()]
    if not named:
        raise InputError(f"no sheet is named {name!r}; the sheets are {[sheet.name for sheet in worksheets]}")
    return named
