"""Make a folder in which `snakemake --cores 2` runs the experiment."""

import argparse
import shlex
from pathlib import Path

from stepcore.errors import InputError
from stepcore.experiment import PACKAGE

# The rules stay in the package, so that an upgrade cannot leave them behind.
_SNAKEFILE = """from stepcore.experiment import SNAKEFILE


include: SNAKEFILE


rule experiment:
    input:
        rules.all.input,
"""
_COPIED = ("config.yaml", "profiles/*/config.yaml", "instances/README.md", "instances/example-*.csv")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", metavar="DIR", type=Path, help="new or existing; no file in it is overwritten"
    )


def run(options: argparse.Namespace) -> int:
    folder: Path = options.folder
    files = {Path("Snakefile"): _SNAKEFILE.encode()}
    files |= {path.relative_to(PACKAGE): path.read_bytes() for each in _COPIED for path in PACKAGE.glob(each)}
    try:
        for name, content in files.items():
            if (folder / name).exists():
                print(f"Kept your {folder / name}.")
            else:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(content)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    print("Edit config.yaml or add job tables to instances/, then:")
    print(f"  cd {shlex.quote(str(folder))}\n  snakemake --cores 2")
    return 0
