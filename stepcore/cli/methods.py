"""List the methods, and the problems that each takes."""

import argparse
import json
import shutil
import textwrap
from dataclasses import asdict

from stepcore.methods import registry
from stepcore.methods.method import Method

_AUTO = "The default: the fastest exact method that takes the problem."


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", help="show this method alone, with its parameters")
    parser.add_argument(
        "--json", action="store_true", help="print a JSON list, with every method's parameters"
    )


def run(options: argparse.Namespace) -> int:
    everything = options.name in (None, "auto")
    methods = list(registry.METHODS.values()) if everything else [registry.find(options.name)]
    if options.json:
        print(json.dumps(list(map(_record, methods))))
        return 0
    indent = max(map(len, ["auto", *(method.name for method in methods)])) + 2
    width = max(min(shutil.get_terminal_size((100, 0)).columns, 110), indent + 30)

    def entry(name: str, *paragraphs: str) -> str:
        wrapped = (textwrap.wrap(text, width - indent, break_on_hyphens=False) for text in paragraphs)
        return name.ljust(indent) + ("\n" + " " * indent).join(line for lines in wrapped for line in lines)

    entries = [entry("auto", _AUTO)] if everything else []
    for method in methods:
        paragraphs = [f"{method.kind} ({method.source}): {method.summary}", f"takes {method.scope}"]
        if not everything:
            defaults = (f"{key}={json.dumps(value)}" for key, value in method.defaults().items())
            paragraphs.append(f"parameters: {', '.join(defaults) or 'none'}")
        entries.append(entry(method.name, *paragraphs))
    print("\n\n".join(entries))
    return 0


def _record(method: Method) -> dict[str, object]:
    described = {name: getattr(method, name) for name in ("name", "kind", "source", "summary", "proof")}
    return (
        described
        | asdict(method.scope)
        | {"features": sorted(method.scope.features), "parameters": method.defaults()}
    )
