"""The look that all figures share."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

PAGE_WIDTH = 7.2  # inches

COLORS = {
    "bulk": "#0072B2",
    "ave": "#009E73",
    "mem": "#E68A00",
    "unstable": "#D1341B",
    "cavity": "#C2408C",
    "paper": "#56B4E9",
    "simulation": "#222222",
    "grey": "#8A8A8A",
}

plt.style.use(Path(__file__).with_name("book.mplstyle"))


def panels(rows: int = 1, cols: int = 1, height: float = 3.0, **options: Any) -> tuple[Figure, Any]:
    """A page-wide figure, ``height`` inches tall, and its axes, as from ``plt.subplots``."""
    return plt.subplots(rows, cols, **{"figsize": (PAGE_WIDTH, height), **options})


def letter(axes: Any, letters: Iterable[str] = "abcdefghijklmnopqrstuvwxyz") -> None:
    """Put a bold letter above the top left corner of each panel, in reading order."""
    for ax, text in zip(np.ravel(axes), letters, strict=False):
        ax.annotate(
            text,
            (0, 1),
            xycoords="axes fraction",
            xytext=(-10, 6),
            textcoords="offset points",
            ha="right",
            fontsize=12,
            fontweight="bold",
        )


def shades(n: int) -> list[str]:
    """``n`` ordered colours, dark to light, that colour-blind readers can tell apart."""
    return [to_hex(color) for color in plt.get_cmap("viridis")(np.linspace(0.05, 0.82, n))]


def band(ax: Axes, x: ArrayLike, mean: ArrayLike, error: ArrayLike, **line_options: Any) -> Line2D:
    """Draw a simulation: a solid line through ``mean``, shaded to ``error`` on either side."""
    x, mean, error = (np.asarray(values, dtype=float) for values in (x, mean, error))
    (line,) = ax.plot(x, mean, **line_options)
    ax.fill_between(x, mean - error, mean + error, color=line.get_color(), alpha=0.2, linewidth=0)
    return line
