"""The objective as a constant plus priced variables, none of which is below 0.

So the constraints hold only times, and each weight occurs once, in the objective. A variable may exceed what
its job really pays, but never does at an optimum.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from ortools.sat.python import cp_model

from stepcore.problem import MUST_RUN, Feature, Instance, Objective, Piece


class LinearObjective:
    """``ends`` has each job's completion time, ``runs`` its literal, and ``on`` its literal by machine.

    Attributes
    ----------
    constant
        What a schedule costs beyond the objective that CP-SAT minimises.
    span
        The highest value of that objective.
    """

    def __init__(
        self, model: Any, instance: Instance, ends: list[Any], runs: list[Any], on: list[dict[int, Any]]
    ) -> None:
        self.model, self.instance = model, instance
        self.constant = self.span = 0
        self.variables: list[Any] = []
        self.prices: list[int] = []
        if Feature.BOTTLENECK in instance.features:
            self._add_bottleneck(ends)
        else:
            self._add_sum(ends, runs, on)
        model.minimize(cp_model.LinearExpr.weighted_sum(self.variables, self.prices))

    def value(self, values: Sequence[int]) -> int:
        """The cost of a solution, from the value of each variable by its index."""
        terms = zip(self.variables, self.prices, strict=True)
        return self.constant + sum(price * values[variable.index] for variable, price in terms)

    def _new_term(self, price: int, most: int = 1) -> Any:
        self.variables.append(self.model.new_int_var(0, most, ""))
        self.prices.append(price)
        self.span += price * most
        return self.variables[-1]

    def _add_bottleneck(self, ends: list[Any]) -> None:
        instance = self.instance
        self.constant = instance.least_cost
        excess = self._new_term(1, instance.most_cost - instance.least_cost)
        for end, due in zip(ends, instance.due_date.tolist(), strict=True):
            self.model.add(end - due <= self.constant + excess)

    def _add_sum(self, ends: list[Any], runs: list[Any], on: list[dict[int, Any]]) -> None:
        instance, shop = self.instance, self.instance.shop
        earliest = (instance.release_date + instance.processing_time).tolist()
        # Late work is capped at the job's length, which may differ from machine to machine.
        by_machine = (
            instance.objective is Objective.LATE_WORK and Feature.UNRELATED_MACHINES in instance.features
        )
        costs = [instance.costs_with(lengths) for lengths in shop.lengths.T] if by_machine else []
        for job, end in enumerate(ends):
            cases = [(costs[machine], literal) for machine, literal in on[job].items() if by_machine]
            bases = [
                (self._add_function(end, each.pieces[job], earliest[job], applies), applies)
                for each, applies in cases or [(instance.costs, runs[job])]
            ]
            if shop.rejection_cost[job] != MUST_RUN:
                bases.append((int(shop.rejection_cost[job]), ~runs[job]))
            least = min(base for base, _ in bases)
            self.constant += least
            for base, applies in bases:
                if base > least:
                    self.model.add(self._new_term(base - least) == applies)

    def _add_function(self, end: Any, pieces: Sequence[Piece], earliest: int, applies: Any) -> int:
        """Price each slope and each jump, and return the cost at which all of these terms are 0.

        A rise is paid for by ending after it, and a fall by ending before it.
        """
        horizon = self.instance.horizon
        spans = _spans(pieces, earliest, horizon)
        base = spans[0][0].at(earliest)
        for piece, since, until in spans:
            base += min(piece.slope, 0) * (until - since)
            if piece.slope > 0 and until > since:
                self._add_slope(piece.slope, end - since, until - since, until < horizon, applies)
            elif piece.slope < 0 and until > since:
                self._add_slope(-piece.slope, until - end, until - since, since > earliest, applies)
        for (before, *_), (piece, *_) in pairwise(spans):
            if jump := piece.value - before.at(piece.after):
                base += min(jump, 0)
                paid = self._new_term(abs(jump))
                late = paid if jump > 0 else ~paid
                self.model.add(end > piece.after).only_enforce_if(applies, late)
                self.model.add(end <= piece.after).only_enforce_if(applies, ~late)
        return base

    def _add_slope(self, price: int, distance: Any, length: int, capped: bool, applies: Any) -> None:
        """Charge for each unit of ``distance`` from 0 to ``length``, which it can pass only if ``capped``."""
        paid, conditions = self._new_term(price, length), [applies]
        if capped:
            in_full = self.model.new_bool_var("")
            self.model.add(paid == length).only_enforce_if(in_full)
            conditions.append(~in_full)
        self.model.add(paid >= distance).only_enforce_if(conditions)


def _spans(pieces: Sequence[Piece], first: int, last: int) -> list[tuple[Piece, int, int]]:
    """The pieces that apply from ``first`` to ``last``, each with the span in which its slope counts."""
    untils = [*(piece.after for piece in pieces[1:]), last]
    return [
        (piece, max(piece.after, first), min(until, last))
        for piece, until in zip(pieces, untils, strict=True)
        if until >= first and piece.after < last
    ]
