"""From a path or an object to grids. The content tells the format, never the file's name."""

import io
import os
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, Union

from stepcore.errors import InputError
from stepcore.io.cells import MAX_BYTES, Row, check_size
from stepcore.io.fields import FURTHER
from stepcore.io.formats import records
from stepcore.io.formats.delimited import read_delimited
from stepcore.io.formats.encoding import decode, detect
from stepcore.io.formats.grid import Grid

if TYPE_CHECKING:
    from pandas import DataFrame

Source = Union[str, os.PathLike[str], IO[Any], "DataFrame", Mapping[str, Any], Sequence[Any]]
Rating = Callable[[list[Row]], float]

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_OTHER_FORMATS = {b"%PDF": "a PDF document", b"\x1f\x8b": "a compressed file"}


def path_of(source: object) -> str:
    return os.fspath(source) if isinstance(source, str | os.PathLike) else ""


def content(source: Source) -> bytes | Grid:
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


def grids_in(
    data: bytes | Grid, kind: str, rate: Rating, encoding: str | None = None, delimiter: str | None = None
) -> list[Grid]:
    """The sheets that may hold a table of this kind. ``rate`` tells how much some rows look like its top."""
    if isinstance(data, Grid):
        return [data]
    if data.startswith((_ZIP, _COMPOUND_FILE)):
        return _worksheets(data)
    if data.startswith(b"PAR1"):
        return [records.read_parquet(data)]
    for signature, other in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise InputError(f"this is {other}; save the table as plain XLSX or CSV")
    text = decode(data, chosen := encoding or detect(data))
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise InputError("this is a web page or XML; open it in a spreadsheet and save it as XLSX or CSV")
    if fence := re.match(r"\s*```\w*(?=[\r\n])", text):
        text = text[fence.end() :].rstrip().removesuffix("```")
    is_json = re.match(r"""\s*(?://.*\s+|/\*[^*]*\*/\s*)*(\{\s*["'}/]|\[\s*[\[{\]"\d])""", text)
    if kind in FURTHER and re.fullmatch(r"\s*\w+[\r\n][^,;|\t]*", text):
        delimiter = delimiter or ","  # One column, whose names or dates may hold spaces.
    grid = records.read_json(text, kind) if is_json else read_delimited(text, rate, delimiter)
    grid.encoding = chosen
    if not encoding and not re.fullmatch(r"utf-[\w-]+", chosen):
        grid.notes.append(f"the text is not UTF-8, and was read as {chosen}; --encoding names another")
    return [grid]


def _worksheets(data: bytes) -> list[Grid]:
    """Every worksheet of an XLSX, XLS or ODS file, with the saved values of its formulas."""
    from zipfile import ZipFile

    from stepcore.io.formats import ods, xls, xlsx

    try:
        if data.startswith(_COMPOUND_FILE):
            return xls.read_sheets(data)
        with ZipFile(io.BytesIO(data)) as archive:
            check_size(size=sum(member.file_size for member in archive.infolist()))
            return (ods if "content.xml" in archive.namelist() else xlsx).read_sheets(archive)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged file fails in its library, zlib or the XML parser, in many ways.
        cause = "this is not an XLSX, XLS or ODS workbook, or it is damaged or has a password"
        raise InputError(f"{cause}; save the table as plain XLSX or CSV") from error
