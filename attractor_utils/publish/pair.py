"""``make pair``: rewrite each chapter's .ipynb from its .py, with no outputs."""

import nbformat

from attractor_utils.publish.sources import Chapter, find_chapters


def pair(chapter: Chapter) -> None:
    """Write the notebook with fixed cell identifiers, so that only real changes show in git."""
    for index, cell in enumerate(chapter.notebook.cells):
        cell.id = f"cell-{index}"
    chapter.notebook.metadata.jupytext.pop("text_representation", None)
    nbformat.write(chapter.notebook, chapter.path.with_suffix(".ipynb"))
    chapter.path.touch()  # Jupytext refuses a pair whose notebook is the newer


if __name__ == "__main__":
    for each in find_chapters():
        pair(each)
