"""Dual ascent by Adam, for thousands of prices on which the volume algorithm's step dies away."""

import numpy as np

from stepcore.dual._relaxation import Relaxation
from stepcore.dual.fixed_point import FloatArray
from stepcore.problem import IntArray
from stepcore.runtime._clock import Clock

# The weight of the past in the mean subgradient and in its mean square, and the least of that square.
_MOMENTUM, _MEMORY, _QUIET = 0.8, 0.99, 0.01
# The share of its step that is left at the end of a run, and with which the next run starts.
_LAST_STEP, _NEXT_STEP = 0.03, 0.6


class Adam:
    """Has the interface of `Volume`. It takes every step, good or bad, and shortens them through each run."""

    def __init__(self, prices: IntArray, step: float, weight: FloatArray) -> None:
        self.prices, self.step, self.weight = prices.copy(), step, weight

    def run(self, relaxation: Relaxation, passes: int, goal: int, clock: Clock) -> int:
        floor, point, best = relaxation.floor, self.prices.astype(float), None
        mean, square = np.zeros((2, len(point)))
        for done in range(passes):
            trial = np.maximum(point.astype(np.int64), floor)
            value, counts = relaxation.evaluate(trial)
            if best is None or value > best:
                best, self.prices = value, trial
            if value > goal or clock.expired(relaxation.work + 30_000 + 10 * len(point)):
                break
            slope = np.maximum(counts - 1.0, 0, out=counts - 1.0, where=trial == floor)
            mean += (1 - _MOMENTUM) * (slope - mean)
            square += max(1 - _MEMORY, 1 / (done + 1)) * (slope**2 - square)
            point += self.step * _LAST_STEP ** (done / passes) * self.weight * mean / np.sqrt(square + _QUIET)
            point.clip(np.maximum(floor, -relaxation.price_limit), relaxation.price_limit, out=point)
        self.step *= _NEXT_STEP
        assert best is not None
        return best
