"""Unpacking an archive that may come from anyone."""

import json
import shutil
import stat
import zipfile
import zlib
from collections import Counter
from pathlib import Path, PurePosixPath

from stepcore.db import layout
from stepcore.errors import InputError
from stepcore.files import printable
from stepcore.sources import file_hash

FORMAT = 1
CHECKSUMS = "SHA256SUMS"
VERSIONS = "versions.json"
TABLES = Path("tables")
INPUTS = Path("inputs")
OWN_PAPERS = Path("own-papers")

_DATABASE = layout.DATABASE.as_posix()
# An archive may unpack to the larger of these: so many megabytes, or so many times its own size.
_MEGABYTES = 100
_RATIO = 100
_BLOCK_BYTES = 4096
# Python puts no bound on what one read of the other formats gives.
_COMPRESSIONS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, KeyError, TypeError)


def unpack(source: Path, folder: Path, max_size: float | None = None) -> list[str]:
    """Write the files that the checksums list into ``folder``, and return a line for each that is wrong.

    ``max_size`` is in megabytes.
    """
    try:
        with zipfile.ZipFile(source) as archive:
            entries = [entry for entry in archive.infolist() if not entry.filename.endswith("/")]
            if not {CHECKSUMS, VERSIONS, _DATABASE} <= {entry.filename for entry in entries}:
                raise InputError(f"{source} is not an archive of stepcore's")
            for entry in entries:
                _check_entry(entry, source)
            _check_size(entries, source, folder, max_size)
            faults = _extract(archive, entries, folder)
        if not faults and json.loads((folder / VERSIONS).read_bytes())["format"] > FORMAT:
            raise InputError(
                f"{source} was written by a newer stepcore; run `pip install --upgrade stepcore`"
            )
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{source} is damaged, or is no archive of stepcore's: {error}") from None
    return faults


def _check_entry(entry: zipfile.ZipInfo, source: Path) -> None:
    """Refuse what another program would unpack to another place, or as something else."""
    name, path = entry.orig_filename, PurePosixPath(entry.filename)
    if path.is_absolute() or ".." in name.replace("\\", "/").split("/"):
        raise InputError(f"{source} holds {name!r}, which would lie outside its folder")
    if name != path.as_posix() or name != printable(name):
        raise InputError(f"{source} holds {name!r}, which is not a plain name")
    if stat.S_IFMT(entry.external_attr >> 16) not in (0, stat.S_IFREG):
        raise InputError(f"{source} holds {name!r}, which is a link or a device")
    if entry.compress_type not in _COMPRESSIONS:
        raise InputError(f"{source} holds {name!r} in a compression other than deflate")


def _check_size(entries: list[zipfile.ZipInfo], source: Path, folder: Path, max_size: float | None) -> None:
    """The stated sizes will do, since reading an entry stops at its own."""
    blocks = sum(entry.file_size // _BLOCK_BYTES + 1 + entry.filename.count("/") for entry in entries)
    megabytes = blocks * _BLOCK_BYTES / 1e6
    limit = max(_MEGABYTES, _RATIO * source.stat().st_size / 1e6) if max_size is None else max_size
    if not megabytes <= limit:
        raise InputError(
            f"{source} would unpack to {megabytes:,.1f} MB, above the limit of {limit:,.1f}; "
            "if you trust it, raise that with --max-size"
        )
    folder.mkdir(parents=True, exist_ok=True)
    if megabytes > shutil.disk_usage(folder).free / 1e6:
        raise InputError(f"{source} would unpack to {megabytes:,.1f} MB, and {folder} has no room for that")


def _extract(archive: zipfile.ZipFile, entries: list[zipfile.ZipInfo], folder: Path) -> list[str]:
    held = Counter(entry.filename for entry in entries)
    lines = Path(archive.extract(CHECKSUMS, folder)).read_text(encoding="utf-8").splitlines()
    listed = {name: checksum for checksum, _, name in (line.partition("  ") for line in lines)}
    faults = [f"{name} has no checksum" for name in sorted(held.keys() - {CHECKSUMS, *listed})]
    faults += [f"{name} is missing" for name in sorted(listed.keys() - held.keys())]
    faults += [f"{name} is there twice" for name in sorted(held) if held[name] > 1]
    names = sorted(held.keys() & listed.keys() - {CHECKSUMS})
    faults += [f"{name} has no place in an archive" for name in names if _is_stray(name)]
    names = [name for name in names if not _is_stray(name)]
    for name in names:
        path = Path(archive.extract(name, folder))
        if archive.getinfo(name).external_attr >> 16 & stat.S_IXUSR:
            mode = path.stat().st_mode
            path.chmod(mode | (mode & 0o444) >> 2)  # Whoever may read a program may run it.
    # Only now, since a file system that ignores case may have put one file in the place of another.
    return faults + [
        f"{name} does not have its checksum" for name in names if file_hash(folder / name) != listed[name]
    ]


def _is_stray(name: str) -> bool:
    """Whether the file would pass for checked, change what the database shows, or be imported by mistake."""
    path = PurePosixPath(name)
    top = path.parts[0].casefold()
    if top != INPUTS.name and path.suffix.casefold() in (".py", ".pyc", ".so"):
        return True
    if top == TABLES.name:
        return path.parts[0] != top or path.suffix not in (".csv", ".tex")
    return top in (layout.REPORTS.name, layout.RESULTS.name, layout.DATABASE.parts[0]) and name != _DATABASE
