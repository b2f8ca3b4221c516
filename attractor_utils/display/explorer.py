"""One drawing function with sliders: live in Jupyter, precomputed everywhere else."""

import asyncio
import base64
import html
import itertools
import json
import math
import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path
from typing import Any

from IPython.display import display
from matplotlib.figure import Figure
from threadpoolctl import threadpool_limits

from .outputs import is_smoke_test, kernel, render
from .results import save, saving

MAX_FRAMES = 64  # at some 50 kB a frame, a page stays under 5 MB
_PIXELS = 1080  # across a frame
_WIDEST = 720  # CSS pixels
_PIXELS_PER_INCH = 125  # on the page, until a frame is that wide

Draw = Callable[..., Figure]


@dataclass(frozen=True)
class Slider:
    """One control of an explorer.

    Parameters
    ----------
    label
        The plain text beside it.
    values
        Its stops. Seven or more feel continuous.
    start
        The stop at which it begins; by default the first.
    continuous
        Whether, with a kernel, it also takes the numbers between its stops.

    Raises
    ------
    ValueError
        If there are no values, or ``start`` is none of them.
    """

    label: str
    values: Sequence[Any]
    start: Any = None
    continuous: bool = False

    def __post_init__(self) -> None:
        if len(self.values) == 0:
            raise ValueError(f"The slider {self.label!r} needs at least one value.")
        if self.start is not None and _text(self.start) not in self.texts:
            raise ValueError(
                f"The slider {self.label!r} starts at none of its values {self.texts}."
            )

    @property
    def texts(self) -> list[str]:
        """The values as the reader sees them, one string each."""
        return [_text(value) for value in self.values]

    @property
    def position(self) -> int:
        """The index of the starting value."""
        return 0 if self.start is None else self.texts.index(_text(self.start))


def explore(draw: Draw, *, alt: str, **sliders: Slider) -> None:
    """Display the figure that ``draw`` returns, with one slider for each of its arguments.

    In Jupyter each move calls ``draw``, with one BLAS thread. Under papermill every combination
    is drawn beforehand, so the sliders work in a page with no kernel. A script draws the starting
    picture only.

    Parameters
    ----------
    draw
        Takes the sliders' values by name, and returns a new figure.
    alt
        Describes the picture to a reader who cannot see it.
    **sliders
        A :class:`Slider` for each argument of ``draw``.

    Raises
    ------
    ValueError
        If there is no slider, or their stops make more than 64 combinations.
    """
    n_frames = math.prod(len(slider.values) for slider in sliders.values())
    if not sliders or n_frames > MAX_FRAMES:
        raise ValueError(f"An explorer needs a slider and at most {MAX_FRAMES} combinations.")
    if kernel() is None:
        start = {name: slider.values[slider.position] for name, slider in sliders.items()}
        png = render(draw(**start))
        if saving():
            save("figures/explorer.png", png)
    elif kernel().get_parent()["content"].get("allow_stdin"):  # somebody is at the keyboard
        display(_widget(draw, alt, sliders))
    else:
        _show_precomputed(draw, alt, sliders)


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{float(value):.4g}" if isinstance(value, Real) else str(value)


def _two_stops(slider: Slider) -> Slider:
    last = len(slider.values) - 1
    stops = {slider.position, 0 if slider.position == last else last}
    return replace(slider, values=[slider.values[stop] for stop in sorted(stops)])


def _figure(draw: Draw, names: Iterable[str], values: Iterable[Any]) -> Figure:
    figure = draw(**dict(zip(names, values, strict=True)))
    for ax in figure.axes:
        ax.minorticks_off()  # those of a logarithmic axis can double the time of a frame
    return figure


def _frame(figure: Figure) -> str:
    """The figure as the address of an image."""
    dpi = _PIXELS / figure.get_figwidth()
    webp = render(figure, "webp", dpi=dpi, pil_kwargs={"quality": 85, "method": 2})
    return "data:image/webp;base64," + base64.b64encode(webp).decode()


def _width(figure: Figure) -> int:
    return min(_WIDEST, round(_PIXELS_PER_INCH * figure.get_figwidth()))


def _image(source: str, alt: str, width: int) -> str:
    return f'<img src="{source}" alt="{html.escape(alt)}" style="width:{width}px;max-width:100%">'


def _control(slider: Slider) -> Any:
    import ipywidgets

    look = {
        "description": slider.label,
        "continuous_update": False,
        "style": {"description_width": "12em"},
        "layout": {"width": "36em", "max_width": "95%"},
    }
    if not slider.continuous:
        return ipywidgets.SelectionSlider(options=slider.texts, index=slider.position, **look)
    low, high = min(slider.values), max(slider.values)
    step = 10 ** math.floor(math.log10((high - low or 1) / 20))
    value = slider.values[slider.position]
    return ipywidgets.FloatSlider(value, min=low, max=high, step=step, readout_format=".3g", **look)


def _widget(draw: Draw, alt: str, sliders: dict[str, Slider]) -> Any:
    import ipywidgets

    controls = [_control(slider) for slider in sliders.values()]
    picture = ipywidgets.HTML()

    def redraw() -> None:
        values = [
            control.value if slider.continuous else slider.values[control.index]
            for slider, control in zip(sliders.values(), controls, strict=True)
        ]
        try:
            # On small matrices, numpy's and scipy's threads only get in each other's way.
            with threadpool_limits(1, "blas"):
                figure = _figure(draw, sliders, values)
            picture.value = _image(_frame(figure), alt, _width(figure))
        except Exception as error:  # Jupyter hides errors in callbacks, leaving a stale picture
            picture.value = f"<pre>{html.escape(repr(error))}</pre>"
            raise

    on_move = _between_cells(redraw)
    for control in controls:
        control.observe(on_move, "value")
    redraw()
    return ipywidgets.VBox([*controls, picture])


def _between_cells(action: Callable[[], None]) -> Callable[[object], None]:
    """A callback that runs ``action`` on the thread that runs cells, and so never during one.

    JupyterLab may deliver a slider's move on a second thread, and pyplot is not safe under two.
    """
    cell_thread = threading.current_thread()
    try:
        cell_loop = asyncio.get_running_loop()
    except RuntimeError:  # a kernel with no event loop has no second thread either
        return lambda _change: action()

    def callback(_change: object) -> None:
        if threading.current_thread() is cell_thread:
            action()
        else:
            cell_loop.call_soon_threadsafe(action)

    return callback


def _show_precomputed(draw: Draw, alt: str, sliders: dict[str, Slider]) -> None:
    """Display every frame in one piece of HTML, and the first as a picture to fall back on."""
    about = {"stops": [len(slider.values) for slider in sliders.values()]}
    if is_smoke_test():
        sliders = {name: _two_stops(slider) for name, slider in sliders.items()}
    start = tuple(slider.position for slider in sliders.values())
    frames = {}
    for chosen in itertools.product(*(enumerate(slider.values) for slider in sliders.values())):
        stops, values = zip(*chosen, strict=True)
        figure = _figure(draw, sliders, values)
        frames[_key(stops)] = _frame(figure)
        if stops == start:
            width = _width(figure)
            png = render(figure, dpi=_PIXELS / figure.get_figwidth())
    controls = "".join(_range_input(slider) for slider in sliders.values())
    script = Path(__file__).with_name("explorer.js").read_text(encoding="utf-8")
    page = (
        f'<div class="explorer">{controls}{_image(frames[_key(start)], alt, width)}'
        f'<script type="application/json">{json.dumps(frames)}</script>'
        f"<script>{script}</script></div>"
    )
    data = {"text/html": page, "image/png": base64.b64encode(png).decode(), "text/plain": alt}
    metadata = {"image/png": {"width": width, "alt": alt}, "explorer": about}
    display(data, metadata=metadata, raw=True)


def _key(stops: Iterable[int]) -> str:
    return ",".join(map(str, stops))


def _range_input(slider: Slider) -> str:
    return (
        f"<label><span>{html.escape(slider.label)}</span>"
        f'<input type="range" min="0" max="{len(slider.values) - 1}" value="{slider.position}" '
        f'autocomplete="off" data-texts="{html.escape(json.dumps(slider.texts))}">'
        f"<output>{html.escape(slider.texts[slider.position])}</output></label>"
    )
