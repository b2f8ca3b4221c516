"""Figures with captions, and prose that holds computed numbers."""

import base64
import html
import io
import os
import re
import string
from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib.pyplot as plt
from IPython.core.getipython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure

from .results import save, saving

_ESCAPES = {ord(mark): f"&#{ord(mark)};" for mark in string.punctuation}
# JupyterLab looks for dollar signs after rendering Markdown, but never pairs them across tags.
_ESCAPES[ord("$")] = "<span>&#36;</span>"


def kernel() -> Any:
    """The Jupyter kernel that runs this code, or None in a script."""
    return getattr(get_ipython(), "kernel", None)


def is_smoke_test() -> bool:
    """Whether this run only checks that a chapter works, so that rough pictures will do."""
    return os.environ.get("ATTRACTOR_PROFILE") == "smoke"


def render(figure: Figure, kind: str = "png", **options: Any) -> bytes:
    """Close a figure and return it as the bytes of an image file. Its layout is then fixed."""
    dpi = 100 if is_smoke_test() else options.get("dpi", plt.rcParams["savefig.dpi"])
    if dpi != "figure":
        figure.set_dpi(dpi)
    buffer = io.BytesIO()
    # savefig draws a figure twice if it has a layout engine, so we run the engine and remove it.
    with plt.rc_context({"figure.constrained_layout.use": False}):
        if engine := figure.get_layout_engine():
            engine.execute(figure)
            figure.set_layout_engine(None)
        figure.savefig(buffer, format=kind, **{**options, "dpi": figure.dpi})
    plt.close(figure)
    return buffer.getvalue()


def show(figure: Figure, name: str, *, caption: str, alt: str) -> None:
    """Display a figure above its caption, and close it.

    Parameters
    ----------
    figure
        A matplotlib figure, for example from :func:`panels`.
    name
        Its file name and its anchor on the site, such as ``"weight-moments"``.
    caption
        Markdown, which may hold mathematics.
    alt
        Describes the picture to a reader who cannot see it.

    Raises
    ------
    ValueError
        If ``name`` is not lower-case words joined by hyphens.
    """
    if not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", name):
        raise ValueError(f"A figure's name is lower-case words joined by hyphens, not {name!r}.")
    png = render(figure)
    if saving():
        save(f"figures/{name}.png", png)
        if os.environ.get("ATTRACTOR_PDF"):
            pdf = render(figure, "pdf", metadata={"CreationDate": None})
            save(f"figures/{name}.pdf", pdf)
    if kernel() is None:
        say(f"[{name}] {caption}")
        return
    width, height = (round(100 * inches) for inches in figure.get_size_inches())
    image = {"width": width, "alt": alt}
    about = {"name": name, "caption": caption, "height": height, **image}
    data = {"image/png": base64.b64encode(png).decode(), "text/plain": alt}
    display(data, metadata={"image/png": image, "figure": about}, raw=True)
    _caption(caption, name)


def say(markdown: str) -> None:
    """Display text as part of the chapter's prose. A script prints it.

    Parameters
    ----------
    markdown
        The text, usually an f-string that holds computed numbers.
    """
    if kernel() is None:
        print(html.unescape(markdown), end="\n\n")
    else:
        display({"text/markdown": markdown}, raw=True)


def table(header: Sequence[object], rows: Iterable[Sequence[object]], caption: str = "") -> None:
    """Display a table above its caption.

    Parameters
    ----------
    header
        The heading of each column, in Markdown.
    rows
        The cells of each row, in Markdown. Format numbers first.
    caption
        Says what the table holds, in Markdown.

    Raises
    ------
    ValueError
        If a row is not as long as the header.
    """
    lines = []
    for row in [header, ["---"] * len(header), *rows]:
        if len(row) != len(header):
            raise ValueError(f"The header has {len(header)} cells but {row!r} has {len(row)}.")
        lines.append("| " + " | ".join(map(_table_cell, row)) + " |")
    say("\n".join(lines))
    if caption:
        _caption(caption, "table")


def literal(text: object) -> str:
    """Escape text that a user supplied, so that Markdown shows it as it is.

    Parameters
    ----------
    text
        A file's name, for example.

    Returns
    -------
    str
        The text on one line, with its punctuation as HTML entities.

    Examples
    --------
    >>> literal("*cell* 1")
    '&#42;cell&#42; 1'
    """
    return " ".join(str(text).split()).translate(_ESCAPES)


def _caption(markdown: str, owner: str) -> None:
    if kernel() is None:
        say(markdown)
    else:
        display({"text/markdown": markdown}, metadata={"caption_of": owner}, raw=True)


def _table_cell(value: object) -> str:
    """One line with no vertical bar, which would end the cell even inside mathematics."""
    parts = " ".join(str(value).split()).split("$")
    parts[0::2] = [text.replace(r"\|", "|").replace("|", "&#124;") for text in parts[0::2]]
    parts[1::2] = [tex.replace(r"\|", r"\Vert{}").replace("|", r"\vert{}") for tex in parts[1::2]]
    return "$".join(parts)
