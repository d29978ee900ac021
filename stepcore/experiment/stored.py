"""The runs that a folder holds already, whichever job, packing or colleague they came from."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from stepcore.db import journal, parquet
from stepcore.db.layout import MERGED, RESULTS, merged_runs
from stepcore.db.parquet import Row
from stepcore.experiment.runs import Setup

_COLUMNS = (
    *("uid", "task", "suite", "instance", "method", "variant", "time_limit", "memory_limit"),
    *("status", "stop", "seconds", "peak_memory", "started_at"),
)


def runs_folder(suite: str, method: str) -> Path:
    return RESULTS / "runs" / suite / method


class StoredRuns:
    """One method's runs in one suite, in files and in journals, without their long columns.

    Journals whose names end in ``except_of`` are passed over.
    """

    def __init__(self, suite: str, method: str, except_of: str | None = None) -> None:
        self._suite, self._method, self._except_of = suite, method, except_of
        self._by_task: dict[str, dict[str, Row]] = defaultdict(dict)
        self._files: set[Path] = set()
        self._journals: dict[Path, int] = {}
        self._add_files(runs_folder(suite, method), merged=False)
        self.read_journals()
        # Schema 0001 filed merged runs in one folder.
        for folder in (RESULTS / merged_runs(suite, method), RESULTS / "runs" / MERGED):
            self._add_files(folder, merged=True)

    def __iter__(self) -> Iterator[Row]:
        return (run for runs in self._by_task.values() for run in runs.values())

    def read_journals(self) -> None:
        """Take in what they have gained since the last call."""
        for path in runs_folder(self._suite, self._method).glob(f"*{journal.SUFFIX}"):
            if path.suffixes[-2:-1] == [f".{self._except_of}"] or path.with_suffix(".parquet") in self._files:
                continue
            for run, end in journal.read_journal(path, self._journals.get(path, 0)):
                self._add({name: run[name] for name in _COLUMNS}, path, merged=False)
                self._journals[path] = end

    def answer(self, setup: Setup, task: str, with_errors: bool = True) -> Row | None:
        """The run that stands for this task. It stays the same as more arrive, since heirs depend on it."""
        runs = self._by_task.get(task, {}).values()
        if answers := list(filter(setup.is_answered_by, runs)):
            return min(
                answers, key=lambda run: (run["merged"], not setup.has_limits_of(run), run["started_at"])
            )
        errors = (run for run in runs if with_errors and not run["merged"] and setup.has_limits_of(run))
        return max(errors, key=lambda run: run["started_at"], default=None)

    def _add_files(self, folder: Path, merged: bool) -> None:
        for path in folder.glob("*.parquet"):
            # The load names a damaged file. Until then, the work goes on without it.
            with suppress(FileNotFoundError, parquet.DamagedFileError):
                for run in parquet.read(path, _COLUMNS):
                    self._add(run, path, merged)
                self._files.add(path)

    def _add(self, run: Row, path: Path, merged: bool) -> None:
        if (run["suite"], run["method"]) == (self._suite, self._method):
            self._by_task[run["task"]].setdefault(run["uid"], run | {"path": path, "merged": merged})


def in_full(runs: Iterable[Row]) -> dict[str, Row]:
    """Runs of a `StoredRuns` with all their columns, by uid."""
    wanted = defaultdict(set)
    for run in runs:
        wanted[run["path"]].add(run["uid"])
    return {run["uid"]: run for path in wanted for run in _rows(path) if run["uid"] in wanted[path]}


def _rows(path: Path) -> list[Row]:
    if path.suffix != journal.SUFFIX:
        return parquet.read(path)
    # A load may have turned the journal into Parquet since it was read.
    rows = [run for run, _ in journal.read_journal(path)]
    return rows or [run for file in path.parent.glob(f"{path.stem}*.parquet") for run in parquet.read(file)]
