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

from attractor_utils.display.results import output_path, saving

_ESCAPES = {ord(mark): f"&#{ord(mark)};" for mark in string.punctuation}
# JupyterLab looks for dollar signs after rendering Markdown, but never pairs them across tags.
_ESCAPES[ord("$")] = "<span>&#36;</span>"


def kernel() -> Any:
    """The Jupyter kernel that runs this code, or None in a script."""
    return getattr(get_ipython(), "kernel", None)


def render(figure: Figure, kind: str = "png", **options: Any) -> bytes:
    """Close a figure and return it as the bytes of an image file."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, **options)
    plt.close(figure)
    return buffer.getvalue()


def show(figure: Figure, name: str, *, caption: str, alt: str) -> None:
    """Display a figure above its Markdown caption, and close it.

    ``name``, such as ``"weight-moments"``, is its file name and its anchor on the site.
    ``alt`` describes the picture to a reader who cannot see it.
    """
    if not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", name):
        raise ValueError(f"A figure's name is lower-case words joined by hyphens, not {name!r}.")
    png = render(figure)
    if saving():
        output_path(f"figures/{name}.png").write_bytes(png)
        if os.environ.get("ATTRACTOR_PDF"):
            figure.set_layout_engine("none")  # keep the layout of the PNG
            pdf = render(figure, "pdf", metadata={"CreationDate": None})
            output_path(f"figures/{name}.pdf").write_bytes(pdf)
    if kernel() is None:
        say(f"[{name}] {caption}")
        return
    width, height = (round(100 * inches) for inches in figure.get_size_inches())
    image = {"width": width, "alt": alt}
    about = {"name": name, "caption": caption, "height": height, **image}
    data = {"image/png": base64.b64encode(png).decode(), "text/plain": alt}
    display(data, metadata={"image/png": image, "figure": about}, raw=True)
    display({"text/markdown": caption}, metadata={"caption_of": name}, raw=True)


def say(markdown: str) -> None:
    """Display Markdown as part of the chapter's prose."""
    if kernel() is None:
        print(html.unescape(markdown), end="\n\n")
    else:
        display({"text/markdown": markdown}, raw=True)


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    """Display a table whose cells are Markdown."""
    lines = []
    for row in [header, ["---"] * len(header), *rows]:
        if len(row) != len(header):
            raise ValueError(f"The header has {len(header)} cells but {row!r} has {len(row)}.")
        lines.append("| " + " | ".join(map(_table_cell, row)) + " |")
    say("\n".join(lines))


def literal(text: object) -> str:
    """Escape text that a user supplied, so that Markdown shows it as it is, on one line."""
    return " ".join(str(text).split()).translate(_ESCAPES)


def _table_cell(value: object) -> str:
    """One line with no vertical bar, which would end the cell even inside mathematics."""
    parts = " ".join(str(value).split()).split("$")
    parts[0::2] = [text.replace(r"\|", "|").replace("|", "&#124;") for text in parts[0::2]]
    parts[1::2] = [tex.replace(r"\|", r"\Vert{}").replace("|", r"\vert{}") for tex in parts[1::2]]
    return "$".join(parts)
