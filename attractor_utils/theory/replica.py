"""The replica theory of storage: how many patterns fit, and the weights that store them."""

import math
from dataclasses import dataclass

from scipy.optimize import brentq
from scipy.special import ndtr

from ..model.activation import Activation
from ..model.checks import CapacityError, FloatRangeError, require_range
from .moments import rate_moments


@dataclass(frozen=True)
class WeightMoments:
    r"""Statistics of one neuron's incoming weights.

    Attributes
    ----------
    row_sum
        :math:`m = \sum_j W_{ij}`.
    row_norm
        :math:`\sqrt q = (\sum_j W_{ij}^2)^{1/2}`.
    """

    row_sum: float
    row_norm: float


def critical_capacity(active_fraction: float = 1.0) -> float:
    r"""The largest load :math:`\alpha_C` at which random patterns can be fixed points."""
    require_range("active_fraction", active_fraction, 1e-12, 1)
    return 1 / _cost(active_fraction, 0.0, 0.0)


def weight_moments(
    activation: Activation,
    load: float,
    cv: float = 2.0,
    active_fraction: float = 1.0,
    mean: float = 1.0,
) -> WeightMoments:
    """The sum and norm of a row of the minimal-norm, zero-diagonal weights.

    ``cv`` and ``mean`` describe the active rates. A load at or above capacity raises
    :class:`~attractor_utils.CapacityError`.
    """
    f, capacity = active_fraction, critical_capacity(active_fraction)
    require_range("load", load, 0)
    if load >= capacity:
        raise CapacityError(
            f"No weights exist at load {load:g}: the capacity for active_fraction={f:g} is "
            f"{capacity:.4g}. Use a smaller load."
        )
    if f < 1 and activation.smoothness > 0:
        raise ValueError("Sparse patterns contain exact zeros, so they need smoothness=0.")
    if f == 1 and cv == 0:
        raise ValueError("Dense patterns with cv=0 are all the same. Use a positive cv.")
    moments = rate_moments(activation, cv, mean)
    x1, x2 = f * mean, f * mean**2 * (1 - f + cv**2)
    y1, y_spread = float(moments.x), float(abs(moments.xx - moments.x**2).sqrt())
    if not math.isfinite(y_spread):
        raise FloatRangeError(
            f"With exponent={activation.exponent:g} and cv={cv:g} the norm of the weights is too "
            "large for float64. Use a larger exponent or a smaller cv."
        )

    # `spread` is sqrt(x2 q), the standard deviation of a neuron's voltage across patterns.
    if f == 1 or load < 1e-30:  # closed form, or the limit of zero load
        spread, lift = y_spread * math.sqrt(load / (1 - load)), f * y1
    else:
        size = math.hypot(y1, y_spread)

        def excess(log_spread: float) -> float:
            scale = size * math.exp(log_spread)
            return _cost(f, y1 / scale, y_spread / scale) * load - 1

        spread = size * math.exp(brentq(excess, math.log(load) / 2 - 40, 60, xtol=1e-13))
        lift = -_scaled_threshold(f, y1 / spread) * spread
    return WeightMoments((activation.threshold + lift) / x1, spread / math.sqrt(x2))


def _density(t: float) -> float:
    return math.exp(-t * t / 2) / math.sqrt(2 * math.pi)


def _scaled_threshold(f: float, target: float) -> float:
    """The theta_0 at which the pulls of the active and the silent constraints cancel."""

    def pull(t: float) -> float:
        return float(f * (t + target) + (1 - f) * (t * ndtr(-t) - _density(t)))

    return float(brentq(pull, -2 * target - 1, 40, xtol=1e-14, maxiter=500))


def _cost(f: float, target: float, target_spread: float) -> float:
    """The inverse load, given the mean and spread of the targets in units of sqrt(x2 q)."""
    t = _scaled_threshold(f, target)
    silent = (t * t + 1) * ndtr(-t) - t * _density(t)
    return float(f * ((t + target) ** 2 + target_spread**2 + 1) + (1 - f) * silent)
