"""The bulk and the outliers of a typical pattern, and the load at which they cross z = 1."""

import math

import numpy as np
from numpy.typing import NDArray

from ...model.checks import Array
from ...model.hurwitz import MARGIN
from .resolvent import Numbers, Population

_HEIGHTS = np.concatenate([[0.0], np.geomspace(1e-4, 1e4, 65)])  # samples of the line Re z = 1


def upper_outline(neurons: Population, load: float, n_rays: int) -> Numbers:
    """Where rays from the centre of the bulk leave it, from the right edge to the left."""
    rays = np.exp(1j * np.linspace(0, math.pi, n_rays))
    rays[-1] = -1  # exactly on the real axis
    d = neurons.d
    scatter = math.sqrt(
        ((neurons.a * d - neurons.centre) ** 2 + (neurons.b * d) ** 2) @ neurons.weights
    )
    inner = np.zeros(n_rays)
    outer = np.full(n_rays, max(0.5 * math.sqrt(load) * scatter, 1e-12 * neurons.centre))

    def outside(radii: Array, directions: Numbers) -> NDArray[np.bool_]:
        return neurons.solve(neurons.centre + radii * directions, load).outside

    inside = np.arange(n_rays)
    for _ in range(200):
        inside = inside[~outside(outer[inside], rays[inside])]
        if not inside.size:
            break
        inner[inside] = outer[inside]
        outer[inside] *= 1.3
    else:
        raise ArithmeticError(
            "The cavity equations have no solution that marks the edge of the bulk. Use a load "
            "further from 1, or an exponent closer to 1."
        )
    for _ in range(16):
        middle = (inner + outer) / 2
        beyond = outside(middle, rays)
        inner, outer = np.where(beyond, inner, middle), np.where(beyond, middle, outer)
    return np.asarray(neurons.centre + outer * rays)


def find_outliers(neurons: Population, load: float, edge: Numbers) -> Numbers:
    """All roots of the outlier condition outside the bulk, rightmost first.

    The secant method starts from the two roots at zero load and from points all along the edge,
    which is where outliers leave and enter the bulk.
    """
    size = np.abs(edge - neurons.centre).max()
    offsets = np.concatenate([1.02 * (edge - neurons.centre), 2 * (edge[::4] - neurons.centre)])
    previous = np.concatenate([neurons.centre + offsets, _zero_load_outliers(neurons)])
    z = previous + 0.01 * (previous - neurons.centre) + 1e-3j * size
    before = neurons.outlier_condition(neurons.solve(previous, load))[0]
    found: list[complex] = []
    for _ in range(40):
        solution = neurons.solve(z, load)
        value = neurons.outlier_condition(solution)[0]
        with np.errstate(all="ignore"):
            step = value / (value - before) * (z - previous)
        done = solution.outside & (np.abs(step) < 1e-9 * (size + np.abs(z)))
        found.extend(z[done] - step[done])
        going = ~done & np.isfinite(step)
        if not going.any():
            break
        # A step that lands inside the bulk is halved, towards the last point outside.
        previous, before, z = (
            np.where(solution.outside, z, previous)[going],
            np.where(solution.outside, value, before)[going],
            np.where(solution.outside, z - step, (z + previous) / 2)[going],
        )

    roots: list[complex] = []
    for root in found:
        tolerance = 1e-6 * (size + abs(root))
        images = [root, root.conjugate()] if abs(root.imag) > tolerance else [root.real + 0j]
        if all(abs(images[0] - other) > tolerance for other in roots):
            roots.extend(images)
    candidates = np.sort(np.array(roots, dtype=complex))[::-1]
    return candidates[neurons.solve(candidates, load).outside]


def _zero_load_outliers(neurons: Population) -> Numbers:
    """The eigenvalues of D W within the plane of the uniform vector and the pattern."""
    rates = np.stack([np.full_like(neurons.r, neurons.mean_r), neurons.r])
    voltages = np.stack([np.full_like(neurons.v, neurons.mean_v), neurons.v])
    tests = rates * neurons.weights
    return np.linalg.eigvals(np.linalg.solve(tests @ rates.T, tests @ (neurons.d * voltages).T))


def first_crossing(neurons: Population) -> tuple[float, str]:
    """The largest stable load, and what crosses the imaginary axis there."""
    load, mechanism = _largest_stable_load(neurons, _HEIGHTS[:1])
    # Nearly always a real eigenvalue crosses first. If not, search along the whole axis.
    if load > 0 and _mechanisms(neurons, np.array([0.999 * load]), _HEIGHTS)[0]:
        return _largest_stable_load(neurons, _HEIGHTS, highest=load)
    return load, mechanism


def _largest_stable_load(
    neurons: Population, heights: Array, highest: float = 0.9999
) -> tuple[float, str]:
    loads = highest * np.linspace(1e-3, 1, 24) ** 2
    for _ in range(4):
        mechanisms = _mechanisms(neurons, loads, heights)
        stable = np.flatnonzero(mechanisms == "")
        if not stable.size:
            return 0.0, str(mechanisms[0])
        if stable[-1] == len(loads) - 1:
            return float(loads[-1]), "bulk"
        loads = np.linspace(loads[stable[-1]], loads[stable[-1] + 1], 12)
    return float(loads[0]), str(mechanisms[stable[-1] + 1])


def _mechanisms(neurons: Population, loads: Array, heights: Array) -> NDArray[np.str_]:
    """What makes each load unstable, or "" if nothing does, judging by the points 1 + i heights."""
    line = 1 - MARGIN + (1j * heights if heights.any() else heights)
    solution = neurons.solve(line, loads[:, None])
    determinant, corner = neurons.outlier_condition(solution)
    bulk = ~solution.outside.all(axis=1) | (solution.trace[:, 0].real > 0)
    # The argument principle: up the line the phase gains pi, less pi for each root to its right.
    phase = np.unwrap(np.angle(determinant))
    pair = heights.any() & (phase[:, -1] - phase[:, 0] < 0)
    real = determinant[:, 0].real <= 0
    uniform = (real | pair) & (corner[:, 0].real > 0)
    return np.select([bulk, uniform, real, pair], ["bulk", "ave", "mem", "pair"], "")
