"""Verdicts: a claim is decided only if the runs cover its population and its interval clears a threshold."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from stepcore.report.intervals import Interval
from stepcore.report.populations import Estimate, Sample

# The spread of fewer instances is too uncertain to build an interval on.
FEWEST_INSTANCES = 10
# A figure that is almost at its threshold would otherwise ask for any number of instances.
_MOST_GROWTH = 100
# No sample shows that something holds for all instances. One without an exception can show this share.
ALL = 0.95


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    NOT_REPRODUCED = "not reproduced"
    INCONCLUSIVE = "inconclusive"
    NOT_RUN = "not run"


@dataclass(frozen=True)
class Claim:
    """``needs`` is its population and limits. If it is undecided, ``reason`` and ``command`` say more.

    If it is not reproduced, ``finding`` says how our figure differs, and ``cause`` why. ``shorter`` is the
    same test at a time ``limit`` below the paper's, which is no verdict on the paper's own claim.
    """

    text: str
    verdict: Verdict
    evidence: str
    needs: str = ""
    reason: str = ""
    command: str = ""
    finding: str = ""
    cause: str = ""
    table: str = ""
    suites: tuple[str, ...] = ()
    limit: float = math.inf
    shorter: "Claim | None" = None

    @property
    def decided(self) -> bool:
        return self.verdict in (Verdict.REPRODUCED, Verdict.NOT_REPRODUCED)


@dataclass(frozen=True)
class Threshold:
    """A claim holds if its figure is strictly between these. ``form`` is the figure's format.

    ``tie`` is the figure of no effect at all. With ``always`` it is a share, and one exception refutes it.
    """

    above: float
    below: float
    form: str
    tie: float | None = None
    always: bool = False

    def verdict(self, interval: Interval) -> Verdict:
        if self.always and interval.least < 1:
            return Verdict.NOT_REPRODUCED if interval.most < 1 else Verdict.INCONCLUSIVE
        high_enough = self.above == -math.inf or self.above < interval.low
        low_enough = self.below == math.inf or interval.high < self.below
        if high_enough and low_enough:
            return Verdict.REPRODUCED
        if interval.high < self.above or self.below < interval.low:
            return Verdict.NOT_REPRODUCED
        return Verdict.INCONCLUSIVE

    def finding(self, interval: Interval) -> str:
        """How an interval that fails the claim differs from it."""
        too_high = interval.low > self.below
        if self.tie is None:
            both_sides = math.isfinite(self.above) and math.isfinite(self.below)
            return f"ours is {'larger' if too_high else 'smaller'}" if both_sides else ""
        if interval.low <= self.tie <= interval.high:
            return "no clear effect"
        claims_more = self.above >= self.tie
        if (interval.low > self.tie) != claims_more:
            return "opposite direction"
        return f"same direction, {'larger' if too_high == claims_more else 'smaller'} effect"

    def growth(self, interval: Interval) -> float:
        """How many times the instances would probably decide: an interval narrows with their square root."""
        ratios = [1.0]
        for edge in (self.above, self.below):
            if math.isfinite(edge) and interval.low <= edge <= interval.high:
                end = interval.low if edge < interval.least else interval.high
                distance = abs(edge - interval.least)
                ratios.append(abs(end - interval.least) / distance if distance > 0 else math.inf)
        # Twice what would just reach the threshold, since the figure will move too.
        return min(2 * min(max(ratios), _MOST_GROWTH) ** 2, _MOST_GROWTH)

    def span(self, low: float, high: float) -> str:
        first, last = (self.form.format(end) for end in (low, high))
        if math.isfinite(low) and math.isfinite(high):
            return first if first == last else f"{first} to {last}"
        if math.isfinite(low) or math.isfinite(high):
            return f"{first} or more" if math.isfinite(low) else f"{last} or less"
        return "unknown"


@dataclass(frozen=True)
class Experiment:
    """A paper's suites, and the instances a cell that they have at the size ``full``."""

    suites: Sequence[str]
    replicates: int

    def command(self, size: str, *more: str) -> str:
        return " ".join([f"snakemake --cores 2 --config only={','.join(self.suites)} size={size}", *more])

    def judge(self, text: str, figure: str, estimate: Estimate, threshold: Threshold, size: str) -> Claim:
        samples, interval = estimate.samples, estimate.interval
        claim = Claim(
            text,
            Verdict.NOT_RUN,
            "The stored runs do not cover this.",
            _needs(samples, threshold),
            suites=tuple(sorted(frozenset().union(*(sample.suites for sample in samples)))),
            limit=max(sample.population.time_limit for sample in samples),
        )
        if any(sample.cells.empty for sample in samples):
            return replace(claim, command=self.command(size))
        count = len(set().union(*(sample.cells.index for sample in samples)))
        evidence = (
            f"{figure}: {threshold.span(interval.least, interval.most)} "
            f"(95% interval {threshold.span(interval.low, interval.high)}), on {_instances(count)}."
        )
        claim = replace(claim, verdict=threshold.verdict(interval), evidence=evidence)
        refuted_by_exception = threshold.always and claim.verdict is Verdict.NOT_REPRODUCED
        if not refuted_by_exception and (reason := _uncovered(samples)):
            return replace(claim, verdict=Verdict.INCONCLUSIVE, reason=reason, command=self.command(size))
        if claim.verdict is Verdict.INCONCLUSIVE:
            reason, command = self._remedy(estimate, threshold)
            return replace(claim, reason=reason, command=command)
        failed = claim.verdict is Verdict.NOT_REPRODUCED
        return replace(claim, finding=threshold.finding(interval) if failed else "")

    def _remedy(self, estimate: Estimate, threshold: Threshold) -> tuple[str, str]:
        """Why the interval does not decide, and the command that should."""
        samples = estimate.samples
        if crashed := set().union(*(sample.crashed for sample in samples)):
            return f"A run failed on {_instances(len(crashed))}.", self.command("full", "retry_errors=true")
        if unknown := set().union(*(sample.unknown for sample in samples)):
            return f"The runs leave the figure open on {_instances(len(unknown))}.", self.command("full")
        # The cells with most instances may well be those that vary most, so the fewest would ask too little.
        replicates = min(sample.cells.value_counts().mean() for sample in samples)
        wanted = math.ceil(replicates * threshold.growth(estimate.interval))
        more = [f"replicates={wanted}"] if wanted > self.replicates else []
        return "The interval includes the threshold.", self.command("full", *more)


def _needs(samples: Sequence[Sample], threshold: Threshold) -> str:
    populations = " against ".join(dict.fromkeys(f"({sample.population})" for sample in samples))
    limit = max(sample.population.time_limit for sample in samples)
    limits = f"up to {limit:,g} s a run" if math.isfinite(limit) else "each run to its end"
    edges = {"above": threshold.above, "below": threshold.below}
    test = " and ".join(
        f"{side} {threshold.form.format(at)}" for side, at in edges.items() if math.isfinite(at)
    )
    start = "No exception, and an" if threshold.always else "An"
    return f"{start} interval {test}, from every cell of {populations}, with {limits}."


def _uncovered(samples: Sequence[Sample]) -> str:
    for sample in samples:
        if (covered := sample.cells.nunique()) < len(sample.population.cells):
            return f"The runs cover {covered:,} of {len(sample.population.cells):,} cells."
    if (fewest := min(len(sample.cells) for sample in samples)) < FEWEST_INSTANCES:
        return f"An interval needs {FEWEST_INSTANCES} instances, and has {fewest}."
    return ""


def _instances(count: int) -> str:
    return f"{count:,} instance{'' if count == 1 else 's'}"
