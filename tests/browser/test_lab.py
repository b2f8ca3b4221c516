"""One JupyterLab session: run a chapter, move a slider, and save an edit to both twins."""

import sysconfig
from pathlib import Path

import jupytext
import pytest
from playwright.sync_api import expect

from attractor_utils.publish.lab import copy_book
from attractor_utils.publish.pair import pair
from attractor_utils.publish.sources import SOURCES, find_chapter

pytestmark = pytest.mark.xdist_group("book")


def test_a_chapter_runs_and_its_slider_redraws(browser, start_lab, tmp_path):
    folder = tmp_path / "mine"
    copy_book(SOURCES, folder)
    chapter = find_chapter("03_circular_law", folder)
    small = "\n".join(f"{name} = {value!r}" for name, value in chapter.values("smoke").items())
    next(
        c for c in chapter.notebook.cells if "parameters" in c.metadata.get("tags", [])
    ).source = small
    jupytext.write(chapter.notebook, chapter.path)
    pair(chapter)
    program = Path(sysconfig.get_path("scripts")) / "attractor-book"
    address, token = start_lab([program, "lab", folder], tmp_path)

    page = browser.new_page()
    page.set_default_timeout(120_000)
    page.goto(f"{address}lab/tree/nbs/{chapter.name}.ipynb?token={token}")
    notebook = "window.jupyterapp?.shell.currentWidget"
    page.wait_for_function(f"{notebook}?.sessionContext?.session?.kernel?.status === 'idle'")
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => null)")
    cells = page.evaluate(f"{notebook}.content.model.toJSON().cells")
    assert not [o for c in cells for o in c.get("outputs", []) if o["output_type"] == "error"]

    index = next(i for i, cell in enumerate(cells) if "widget-view" in str(cell.get("outputs")))
    page.evaluate(f"{notebook}.content.scrollToItem({index}, 'end')")
    image, handle = page.locator(".widget-html img"), page.locator(".noUi-handle").first
    before = image.get_attribute("src")
    handle.press("ArrowRight" if float(handle.get_attribute("aria-valuenow")) == 0 else "ArrowLeft")
    expect(image).not_to_have_attribute("src", before, timeout=60_000)

    page.evaluate(f"{notebook}.content.model.cells.get(0).sharedModel.setSource('# Edited')")
    page.evaluate(f"{notebook}.context.save()")
    assert find_chapter("03_circular_law", folder).title == "Edited"
    page.close()
