"""``equal-length-branch``: one LP for the polynomial cases, and otherwise branching on complicating pairs."""

import math
from dataclasses import dataclass, field, replace
from heapq import heappop, heappush

import numpy as np

from stepcore.heuristics.construction import near, offer
from stepcore.lp.program import LpSolution
from stepcore.methods.papers.diepen.model import LP_OPTIONS, full_model
from stepcore.methods.papers.diepen.rules import MOST_PERTURBATION, Solution, complicating, perturbation
from stepcore.methods.papers.diepen.sifting import Sifting
from stepcore.problem import IntArray, Objective
from stepcore.runtime.run import Run

_COUNTS = (
    "nodes",
    "rewrites",
    "perturbations",
    "pair_branchings",
    "window_branchings",
    "fallback_branchings",
)


def solve(
    run: Run, *, rewrite: bool = True, tight_windows: bool = True, pairs: bool = True, sifting: bool = False
) -> None:
    """``rewrite`` is the rule of section 4.2, and ``tight_windows`` section 5's extra rule for late jobs.

    ``pairs`` is section 4.1: branch on complicating pairs, and perturb where there is none. Without all
    three, the same tree branches on the earliest fraction. ``sifting`` is a faster way to solve its LPs.
    """
    instance = run.instance
    search = _Search(
        run, rewrite, tight_windows and instance.objective is Objective.LATE_JOBS, pairs, sifting
    )
    polynomial = not instance.has_deadlines and not complicating(instance, instance.release_date).any()
    run.stats |= dict.fromkeys(_COUNTS, 0) | {"polynomial": int(polynomial)}
    if polynomial and pairs:
        search.by_one_lp()
    if "relaxation" not in run.stats or not run.proven:
        search.by_branching()
    if run.schedule is None:
        run.offer_sequence(np.argsort(instance.release_date, kind="stable"))
    if run.proven and run.objective is not None and "relaxation" in run.stats:
        run.stats["integrality_gap"] = max(run.objective - run.stats["relaxation"], 0) / max(run.objective, 1)


@dataclass(frozen=True, order=True)
class _Node:
    """The lowest bound comes first, and then the newest node, whose LP is nearest to the last."""

    bound: int
    age: int
    release: IntArray = field(compare=False)
    deadline: IntArray = field(compare=False)


class _Search:
    def __init__(self, run: Run, rewrite: bool, tight_windows: bool, pairs: bool, sifting: bool) -> None:
        self.run, self.rewrite, self.tight_windows, self.pairs = run, rewrite, tight_windows, pairs
        self.model = full_model(run, integer=False)
        options = LP_OPTIONS | {"dual_feasibility_tolerance": 1e-9}
        self.program = self.model.program(run, **options)
        if sifting:
            self.program = Sifting(self.model, self.program, **options)
        self.cost = self.program.columns.cost
        self.open: list[_Node] = []
        self.created = 0
        # The lowest bound of a node that was dropped unsettled, because a limit or rounding ended its LP.
        self.dropped = run.instance.most_cost + 1

    def by_one_lp(self) -> None:
        """Without complicating pairs, the perturbed LP has a whole optimal solution."""
        lp = self._perturbed(self.run.instance.release_date)
        self.run.raise_bound(math.ceil(max(lp.certificate.value - MOST_PERTURBATION - 0.01, 0)))
        if lp.optimal:
            self.run.stats["relaxation"] = float(self.cost @ lp.primal)

    def by_branching(self) -> None:
        run, instance = self.run, self.run.instance
        self.open.append(_Node(instance.least_cost, 0, instance.release_date, instance.deadline))
        while self.open and not run.done:
            self._expand(heappop(self.open))
            run.rule_out(min([self.dropped, *(node.bound for node in self.open[:1])]) - 1)

    def _expand(self, node: _Node) -> None:
        run, lp = self.run, self._solve(node)
        if node.age:
            run.stats["nodes"] += 1
        elif lp.optimal:
            run.stats["relaxation"] = lp.value
        if lp.infeasible:
            return
        node = replace(node, bound=max(node.bound, lp.bound))
        solution = Solution.of(self.model, lp.primal)
        if lp.optimal and node.bound <= run.cutoff:
            self._offer(solution)
        if node.bound > run.cutoff:
            return
        if not lp.optimal or not solution.split.any():
            self.dropped = min(self.dropped, node.bound)
        elif self.tight_windows and (choice := solution.tight_window(node.release)):
            self._branch(node, *choice, "window_branchings")
        elif self.pairs and (choice := solution.widest_pair(node.release)):
            self._branch(node, *choice, "pair_branchings")
        else:
            if self.pairs:
                self._perturbed(node.release)
            # The paper expects that to settle the node. Under deadlines, even those of branching, it may not.
            if node.bound <= run.cutoff:
                self._branch(node, *solution.earliest_fraction(), "fallback_branchings")

    def _solve(self, node: _Node) -> LpSolution:
        model = self.model
        allowed = (model.start >= node.release[model.job]) & (model.completion <= node.deadline[model.job])
        changed = np.flatnonzero(self.program.columns.upper[: len(allowed)] != allowed)
        self.program.set_bounds(changed, 0, allowed[changed])
        return self.program.solve_lp()

    def _perturbed(self, release: IntArray) -> LpSolution:
        """Solve the LP as it stands with perturbed costs, and offer its schedule."""
        self.run.stats["perturbations"] += 1
        extra = perturbation(self.model, release)
        self.program.set_costs(self.cost + np.pad(extra, (0, len(self.cost) - len(extra))))
        lp = self.program.solve_lp()
        self.program.set_costs(self.cost)
        if lp.optimal:
            self._offer(Solution.of(self.model, lp.primal))
        return lp

    def _offer(self, solution: Solution) -> None:
        fractional = bool(solution.split.any())
        if (self.rewrite or not fractional) and (ends := solution.rewritten()) is not None:
            self.run.stats["rewrites"] += fractional
            offer(self.run, near(self.run.instance, ends))

    def _branch(self, node: _Node, job: int, time: int, rule: str) -> None:
        """The job completes by this time, or after it."""
        self.run.stats[rule] += 1
        release, deadline = node.release.copy(), node.deadline.copy()
        release[job], deadline[job] = time + 1 - self.run.instance.processing_time[job], time
        for child in (replace(node, release=release), replace(node, deadline=deadline)):
            self.created += 1
            heappush(self.open, replace(child, age=-self.created))
