"""Time and memory at ten times the usual size."""

import tracemalloc

import attractor_utils as au
from attractor_utils.model.checks import Array

from .timing import timed


def report(n_neurons: int = 5120, n_patterns: int = 640, tested: int = 16) -> None:
    patterns = au.lognormal_patterns(n_neurons, n_patterns, rng=0)
    print(f"| N={n_neurons}, P={n_patterns} | `store` | `is_stable` of {tested} | Peak memory |")
    print("|---|--:|--:|--:|")
    for name, self_coupling in (("self-coupled", True), ("zero diagonal", False)):
        tracemalloc.start()
        storing, testing = _store_and_test(patterns, self_coupling, tested)
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        print(
            f"| {name} | {storing:.1f} s | {testing:.1f} s | {peak / 2**20:.0f} MiB |", flush=True
        )


def _store_and_test(patterns: Array, self_coupling: bool, tested: int) -> tuple[float, float]:
    network, storing = timed(lambda: au.store(patterns, au.Activation(), self_coupling))
    _, testing = timed(lambda: network.is_stable(range(tested)))
    return storing, testing
