"""The paper's theory of stability for dense patterns, exactly as printed."""

import math
from dataclasses import dataclass
from decimal import Decimal

from ..model.activation import Activation
from ..model.checks import require_range
from .moments import rate_moments

MEMORY_CORRELATION = 0.95
"""The paper trusts its memory outlier only where ``tau_mem`` exceeds this."""

_ROUND_OFF = Decimal("1e-11")  # relative error of a quadrature


@dataclass(frozen=True)
class Prediction:
    r"""The paper's three eigenvalues. One beyond the range of float64 is given as ``inf``.

    Attributes
    ----------
    bulk
        :math:`\lambda_\mathrm{bulk}`, the right edge of the bulk.
    ave
        :math:`\lambda_\mathrm{ave}`, the outlier of the uniform direction.
    mem
        :math:`\lambda_\mathrm{mem}`, the outlier of the pattern's own direction.
    tau_mem
        :math:`\tau_\mathrm{mem}`; close to 1 when that direction is nearly an eigenvector.
    """

    bulk: float
    ave: float
    mem: float
    tau_mem: float


@dataclass(frozen=True)
class ThresholdBounds:
    r"""The thresholds at which the two outliers cross zero.

    Attributes
    ----------
    ave
        :math:`\theta_0^\mathrm{ave}`. The outlier is negative below it.
    mem
        :math:`\theta_0^\mathrm{mem}`; infinite if the gain is uncorrelated with the rate.
    mem_is_upper
        Whether the memory outlier is negative below its bound, as it is when the gain rises
        with the rate. Otherwise it is negative above it.
    """

    ave: float
    mem: float
    mem_is_upper: bool


class _Covariances:
    """The paper's c_rr, c_rf, c_ff, c_rphi and c_phiphi, with f = d(r') v(r) and phi = d v."""

    def __init__(self, activation: Activation, cv: float, mean: float) -> None:
        require_range("For the theory of stability, cv", cv, 1e-3)
        self.moments = m = rate_moments(activation, cv, mean)
        theta = Decimal(float(activation.threshold))
        self.voltage = m.x + theta
        phi = m.dx + theta * m.d
        self.rr = m.rr - m.r**2
        self.rf = m.d * (m.rx - m.r * m.x)
        self.ff = m.dd * (m.xx + 2 * theta * m.x + theta**2) - (m.d * self.voltage) ** 2
        self.rphi = m.rdx + theta * m.rd - m.r * phi
        self.phiphi = m.ddxx + 2 * theta * m.ddx + theta**2 * m.dd - phi**2
        self.determinant = max(Decimal(0), _difference(self.rr * self.ff, self.rf**2))


def _difference(a: Decimal, b: Decimal) -> Decimal:
    """a - b, or zero if round-off would set its sign: marginal cases must stay marginal."""
    return a - b if abs(a - b) > _ROUND_OFF * abs(b) else Decimal(0)


def predict(activation: Activation, load: float, cv: float = 2.0, mean: float = 1.0) -> Prediction:
    """The three eigenvalues that the paper expects to decide stability."""
    require_range("load", load, 0, 1, open_high=True)
    c = _Covariances(activation, cv, mean)
    radius = (Decimal(float(load / (1 - load))) * c.determinant).sqrt()
    return Prediction(
        bulk=float((_difference(c.rf, c.rr) + radius) / c.rr),
        ave=float(_difference(c.moments.d * c.voltage / c.moments.r, Decimal(1))),
        mem=float(_difference(c.rphi, c.rr) / c.rr),
        tau_mem=float(c.rphi / (c.rr * c.phiphi).sqrt()),
    )


def bulk_critical_load(activation: Activation, cv: float = 2.0, mean: float = 1.0) -> float:
    r""":math:`\alpha_S^\mathrm{bulk}`, the load at which the edge of the bulk reaches zero."""
    c = _Covariances(activation, cv, mean)
    room = _difference(c.rr, c.rf)
    # An almost linear network has a determinant below round-off, and a room**2 far below that.
    determinant = max(c.determinant, _ROUND_OFF * c.rf**2)
    return float(room**2 / (determinant + room**2)) if room > 0 else 0.0


def critical_load(activation: Activation, cv: float = 2.0, mean: float = 1.0) -> float:
    r"""The paper's :math:`\alpha_S`: that of the bulk, or zero if an outlier is not negative.

    The memory outlier counts only where ``tau_mem`` exceeds 0.95.
    """
    outliers = predict(activation, 0.0, cv, mean)
    if outliers.ave >= 0 or (outliers.mem >= 0 and outliers.tau_mem > MEMORY_CORRELATION):
        return 0.0
    return bulk_critical_load(activation, cv, mean)


def threshold_bounds(activation: Activation, cv: float = 2.0, mean: float = 1.0) -> ThresholdBounds:
    """Where the outliers cross zero. The activation's own threshold plays no part."""
    c = _Covariances(activation, cv, mean)
    m = c.moments
    room, slope = _difference(c.rr, m.rdx - m.r * m.dx), _difference(m.rd, m.r * m.d)
    mem = float(room / slope) if slope else math.inf if room > 0 else -math.inf
    return ThresholdBounds(float(m.r / m.d - m.x), mem, slope >= 0)
