"""Tuning a dispatch rule to the shop at hand, by random changes of its weights.

On large shops one pass of a good rule does what would take the tabu search minutes.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ...engine.arrays import Ints
from ...engine.paths import longest_paths
from ...engine.shop import Shop
from ..tabu.graph import load, new_graph
from .simulation import new_simulation, simulate

Reals = NDArray[np.float64]

# In the order of `_traits`; then of `Simulation.weights`, whose last two are given as logarithms.
_FIRST_WEIGHTS = np.array([3.0, 0.3, 2.0, 1.0, 1.0, 6.0, 0.2, 0.3, 3.0, 6.0])


class TunedWeights:
    """The best weights so far, which the threads share."""

    def __init__(self) -> None:
        self.weights, self.makespan = _FIRST_WEIGHTS, math.inf
        self.failures = 0  # the passes since the last better one

    def next_trial(self, rng: np.random.Generator) -> Reals:
        return self.weights if self.makespan == math.inf else _varied(self.weights, rng)

    def for_initial_solution(self, rng: np.random.Generator) -> Reals:
        """The rule that is best by itself is not always the best start for a search."""
        return _varied(self.weights if rng.random() < 0.5 else _FIRST_WEIGHTS, rng)

    def record(self, weights: Reals, makespan: int) -> bool:
        """Returns whether the weights are better than all before."""
        is_better = makespan < self.makespan
        self.failures = 0 if is_better else self.failures + 1
        if makespan <= self.makespan:
            self.weights, self.makespan = weights, makespan
        return is_better


def _varied(weights: Reals, rng: np.random.Generator) -> Reals:
    """About half of the weights change, by a step of random size."""
    scale = np.append(0.7 + 0.5 * np.abs(weights[:-2]), (0.7, 0.7)) * math.exp(rng.uniform(-2.5, 0.7))
    change = scale * rng.normal(size=len(weights)) * (rng.random(len(weights)) < 0.5)
    varied: Reals = np.clip(weights + change, -20, 20)
    return varied


class Dispatcher:
    """One thread's passes."""

    def __init__(self, shop: Shop) -> None:
        self._shop, self._graph, self._simulation = shop, new_graph(shop), new_simulation(shop)

    def assign(self, sequence: Ints, option: Ints) -> None:
        """Take each operation's machine, and each order's chain, from this schedule."""
        load(self._shop, self._graph, sequence, option, self._shop.horizon)
        duration, loads = self._shop.duration[option], self._graph.machines["load"]
        traits = np.array(_traits(self._shop, option, loads), np.float64)
        self._traits = traits * (duration.mean() / (traits.std(axis=1, keepdims=True) + 1e-9))
        self._traits[-1] *= _likeness_to_flow_shop(self._shop, option)
        self._load_scale = math.sqrt((duration.mean() + 1) / (loads.mean() + 1))
        self._mean_time = duration.mean()

    def run(self, weights: Reals, rng: np.random.Generator | None = None) -> tuple[Ints, int]:
        """A sequence, which the next pass overwrites, and about its makespan. `rng` favours some orders."""
        simulation, (queued, work_left, setup, wait) = self._simulation, weights[-4:]
        # Not a matrix product, whose rounding and threads depend on the machine.
        simulation.urgency[:] = (weights[:-4, None] * self._traits).sum(axis=0)
        if rng is not None:
            simulation.urgency[:] += rng.normal(0, self._mean_time, len(self._shop.order_start))[
                self._shop.order
            ]
        simulation.weights[0] = (queued, work_left * self._load_scale, math.exp(setup), math.exp(wait))
        return simulation.sequence, simulate(self._shop, self._graph, simulation)


def _traits(shop: Shop, option: Ints, loads: Ints) -> list[Ints]:
    """By operation, what may make it urgent."""

    def behind(values: Ints) -> Ints:
        return longest_paths(shop, values) - values

    duration, firsts = shop.duration[option], shop.order_start[:-1]
    steps = behind(np.ones_like(duration))
    is_bottleneck = np.exp(2 * (loads - loads.max()) / (loads.std() + duration.mean() + 1))
    half = np.sign(np.maximum.reduceat(steps, firsts)[shop.order] - 2 * steps)
    return [
        behind(duration),
        -duration,
        np.minimum(steps, 1),
        steps,
        behind((1000 * is_bottleneck).astype(np.int64)[shop.machine[option]]),
        # Orders that are short at first and long at last, as in Johnson's rule for flow shops.
        np.add.reduceat(duration * half, firsts)[shop.order],
    ]


def _likeness_to_flow_shop(shop: Shop, option: Ints) -> float:
    """How much of an operation's place in its order its machine explains, from 0 to 1."""
    place, machine = longest_paths(shop, np.ones_like(option)), shop.machine[option]
    usual = np.bincount(machine, place) / np.maximum(1, np.bincount(machine))
    return float(usual[machine].var() / (place.var() + 1e-9))
