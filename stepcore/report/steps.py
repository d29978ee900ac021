"""What the report's rules do, in the experiment's folder."""

import json
from pathlib import Path

from stepcore.db.layout import DATABASE, REPORTS, write_text
from stepcore.db.reading import reading
from stepcore.errors import StepcoreError
from stepcore.report.outline import OUTLINE, clear, listed_pages, outline, record
from stepcore.report.pages import complete, render_page


def write_outline() -> None:
    with reading(DATABASE) as connection:
        pages = outline(connection)
        clear(pages, REPORTS)
        write_text(OUTLINE, json.dumps(record(connection, pages)))


def write_page(path: Path) -> None:
    pages = {REPORTS / page.folder: page for page in listed_pages()}
    if path.parent not in pages:
        raise StepcoreError(f"{path} is not a page of the report")
    with reading(DATABASE) as connection:
        render_page(connection, pages[path.parent], REPORTS)


def write_index() -> None:
    complete(DATABASE, listed_pages(), REPORTS)
