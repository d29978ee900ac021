"""Where the report's pages are, and cells that link to them. ``root`` leads from a page to the top."""

import re
from urllib.parse import quote

from stepcore.db.layout import digest
from stepcore.report.tables import Cell

PAGE = "index.html"
VERSIONS = "versions.html"
INSTANCE = "instance.html"
# The folder of a suite's data for INSTANCE. Each file is named by a hash, and outlasts a rendering.
DATA = "data"


def folder_name(name: str) -> str:
    """The name itself, unless it could not be a folder's: a merged store may hold any."""
    return name if re.fullmatch(r"[\w-]{1,100}", name) else digest(name)


def suite_cell(root: str, suite: str, text: str | None = None, page: str = PAGE) -> Cell:
    text = suite if text is None else text
    return Cell(text, text, "text", f"{root}suites/{quote(folder_name(suite))}/{page}")


def instance_cell(root: str, suite: str, instance: str) -> Cell:
    return suite_cell(root, suite, instance, f"{INSTANCE}#{quote(instance, safe='')}")
