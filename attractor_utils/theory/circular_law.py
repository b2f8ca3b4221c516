r"""The spectrum of :math:`X Y^+` for two tall Gaussian matrices with correlated entries.

``load`` is their width over their height, ``correlation`` is :math:`\tau`, and ``scale_ratio`` is
:math:`\sigma_x / \sigma_y`.
"""

import math

from ..model.checks import require_range


def disc_centre(correlation: float, scale_ratio: float) -> float:
    """Centre of the disc that holds the non-zero eigenvalues."""
    _check(correlation, scale_ratio)
    return correlation * scale_ratio


def disc_radius(load: float, correlation: float, scale_ratio: float) -> float:
    """Radius of the disc that holds the non-zero eigenvalues."""
    _check(correlation, scale_ratio)
    require_range("load", load, 0, 1, open_high=True)
    return scale_ratio * math.sqrt((1 - correlation**2) * load / (1 - load))


def edges(
    load: float, correlation: float, scale_ratio: float, leak: float = 1.0
) -> tuple[float, float]:
    r"""The ends :math:`\lambda_\mp` of the disc of :math:`-c I + X Y^+`, with c = ``leak``."""
    require_range("leak", leak)
    centre = disc_centre(correlation, scale_ratio) - leak
    radius = disc_radius(load, correlation, scale_ratio)
    return centre - radius, centre + radius


def critical_load(correlation: float, scale_ratio: float, leak: float = 1.0) -> float:
    r"""The load at which :math:`\lambda_+` reaches zero."""
    require_range("leak", leak, 0, open_low=True)
    room = max(0.0, leak - disc_centre(correlation, scale_ratio))
    return room**2 / (room**2 + scale_ratio**2 * (1 - correlation**2)) if room else 0.0


def _check(correlation: float, scale_ratio: float) -> None:
    require_range("correlation", correlation, -1, 1)
    require_range("scale_ratio", scale_ratio, 0)
