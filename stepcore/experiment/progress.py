"""How far an experiment has come, and how long the rest will take."""

from collections import defaultdict
from dataclasses import dataclass

from stepcore.experiment.jobs import Jobs
from stepcore.experiment.limits import hard_seconds
from stepcore.experiment.survey import Survey

# Roughly what a job takes to start, and a suite to be loaded and rendered.
_SECONDS_A_JOB, _SECONDS_A_SUITE = 1.5, 8


@dataclass
class Tally:
    """Errors count as done. Hours are those left, and runs ``without_estimate`` count at their limit."""

    runs: int = 0
    done: int = 0
    errors: int = 0
    without_estimate: int = 0
    expected_hours: float = 0
    worst_hours: float = 0


def tallies(survey: Survey) -> tuple[Tally, dict[tuple[str, str], Tally]]:
    """Of the whole plan, and by suite and method."""
    whole, parts = Tally(), defaultdict[tuple[str, str], Tally](Tally)
    for run in survey.runs:
        entry = run.shard.entry
        for tally in (whole, parts[run.shard.batch.suite, entry.solver.name]):
            tally.runs += 1
            if run.stored is not None:
                tally.done += 1
                tally.errors += run.stored["status"] == "error"
            else:
                tally.without_estimate += not survey.left[run].known
                tally.expected_hours += survey.left[run].seconds / 3600
                tally.worst_hours += hard_seconds(entry.settings["time_limit"]) / 3600
    return whole, dict(parts)


def forecast(survey: Survey, jobs: Jobs, cores: int | None) -> str:
    """A few sentences on the work ahead, or nothing if there is none."""
    whole, _ = tallies(survey)
    if not survey.left:
        return ""
    runs = whole.runs + len(survey.passed_over)
    text = f"Runs left: {len(survey.left):,} of {runs:,}. Jobs for them: {len(jobs.solving):,}. "
    text += f"Expect about {duration(3600 * whole.expected_hours)} of solving"
    if cores is not None:
        work = sum((job.seconds + _SECONDS_A_JOB) * job.threads for job in jobs.solving.values())
        solving = max(work / cores, *(job.seconds for job in jobs.solving.values()))
        suites = len({run.shard.batch.suite for run in survey.left})
        report = _SECONDS_A_SUITE * (1 + suites / min(cores, suites))
        text += f", and {duration(solving + report)} in all on {cores} core{'s' if cores > 1 else ''}"
    text += "."
    if whole.without_estimate:
        text += f" Runs that have no estimate, and count at their time limit: {whole.without_estimate:,}."
    return text


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    if seconds < 90 * 60:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:,.{1 if seconds < 36_000 else 0}f} h"
