"""The package's errors, and the checks on input that raise them."""

import math
import numbers
import os

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Seed = int | np.random.Generator | None

_ASSUMED_MEMORY = 64 * 2**30  # where the system does not tell


class CapacityError(ValueError):
    """No weights make all of these patterns fixed points."""


class FloatRangeError(OverflowError, ValueError):
    """The result is finite, but too large for a float64."""


def require_range(
    name: str,
    value: float,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    open_low: bool = False,
    open_high: bool = False,
) -> None:
    """Refuse anything but a finite number between ``low`` and ``high``."""
    if isinstance(value, numbers.Real) and math.isfinite(value):
        above = value > low if open_low else value >= low
        below = value < high if open_high else value <= high
        if above and below:
            return
    bounds = []
    if low > -math.inf:
        bounds.append(f" {'above' if open_low else 'at least'} {low:g}")
    if high < math.inf:
        bounds.append(f" {'below' if open_high else 'at most'} {high:g}")
    raise ValueError(f"{name} must be a finite number{' and'.join(bounds)}, not {value!r}.")


def require_count(name: str, value: int, minimum: int = 1) -> None:
    """Refuse anything but a whole number of at least ``minimum``."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or value < minimum:
        raise ValueError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")


def require_flag(name: str, value: bool) -> None:
    """Refuse anything but a truth value. Plain papermill passes "false" as text, which is true."""
    if value not in (True, False):
        raise ValueError(f"{name} must be True or False, not {value!r}.")


def require_memory(n_floats: float, what: str) -> None:
    """Refuse a computation whose arrays would not fit in this machine's memory."""
    try:
        available = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        available = _ASSUMED_MEMORY
    if 8 * n_floats > available:
        raise MemoryError(
            f"{what} would need {8 * n_floats / 2**30:,.0f} GiB of memory, and the limit here is "
            f"{available / 2**30:,.0f} GiB. Use a smaller size."
        )


def finite_array(name: str, values: ArrayLike, *, non_negative: bool = False) -> Array:
    """Convert to float64, naming the first entry that is not allowed."""
    if np.iscomplexobj(values):
        raise ValueError(f"{name} must be real numbers, not complex ones.")
    array = np.asarray(values, dtype=float)
    if not np.isfinite(array).all():
        place = first_entry(array, ~np.isfinite(array))
        raise ValueError(f"{name} must be finite, but {place}. Remove or replace such values.")
    if non_negative and (array < 0).any():
        place = first_entry(array, array < 0)
        raise ValueError(
            f"{name} cannot be negative, but {place}. Add a baseline, or clip them at zero."
        )
    return array


def first_entry(array: Array, mask: NDArray[np.bool_]) -> str:
    """Describe the first entry that ``mask`` selects, for an error message."""
    index = [int(i) for i in np.argwhere(mask)[0]]
    return f"{f'entry {index}' if index else 'the value'} is {array[tuple(index)]:g}"
