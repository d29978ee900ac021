"""Filling in the templates. Users' text is escaped, and a page holds its own styles and scripts."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from stepcore.report.tables import number

# A browser sorts this many rows in a moment. The CSV file has the rest.
_MOST_ROWS = 20_000


def filled(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(**values)


@cache
def _environment() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["number"] = number
    templates.globals["most_rows"] = _MOST_ROWS
    return templates
