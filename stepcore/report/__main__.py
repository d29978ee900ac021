"""The steps that the report's rules run."""

import json
import sys
from argparse import ArgumentParser
from pathlib import Path

from stepcore.db.layout import DATABASE, REPORTS, write_text
from stepcore.db.reading import reading
from stepcore.errors import StepcoreError
from stepcore.report.outline import clear, listed_pages, outline, record
from stepcore.report.pages import complete, render_page


def perform(step: str, output: Path) -> None:
    with reading(DATABASE) as connection:
        if step == "outline":
            pages = outline(connection)
            clear(pages, REPORTS)
            write_text(output, json.dumps(record(connection, pages)))
        elif step == "index":
            complete(connection, listed_pages(), REPORTS)
        elif found := [page for page in listed_pages() if REPORTS / page.folder == output.parent]:
            render_page(connection, found[0], REPORTS)
        else:
            raise StepcoreError(f"{output} is not a page of the report")


def main() -> int:
    parser = ArgumentParser(prog="python -m stepcore.report", description=__doc__)
    parser.add_argument("step", choices=("outline", "page", "index"))
    parser.add_argument("output", type=Path)
    try:
        perform(**vars(parser.parse_args()))
    except (StepcoreError, OSError) as error:
        print(f"stepcore: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
