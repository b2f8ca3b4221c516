import html
import json
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from matplotlib.colors import to_rgb
from mdit_py_plugins.dollarmath import dollarmath_plugin

from attractor_utils import display
from attractor_utils.display import Slider, explore, literal, panels, record, show, table

MARKDOWN = MarkdownIt("commonmark").enable("table").use(dollarmath_plugin)


@pytest.fixture
def output(tmp_path, monkeypatch):
    monkeypatch.setenv("ATTRACTOR_OUTPUT", str(tmp_path))
    monkeypatch.setattr(display.results, "_recorded", {})
    return tmp_path


def test_a_script_saves_a_page_wide_figure_and_prints_its_caption(output, capsys):
    figure, axes = panels(1, 2, height=2.0)
    display.letter(axes)
    show(figure, "two-panels", caption="Two panels.", alt="Nothing yet")
    assert plt.imread(output / "figures" / "two-panels.png").shape[:2] == (400, 1440)
    assert [ax.texts[0].get_text() for ax in axes] == ["a", "b"]
    assert "Two panels." in capsys.readouterr().out
    assert not plt.fignum_exists(figure.number)


def test_a_shown_figure_is_laid_out_as_matplotlib_itself_would_save_it(output):
    def crowded():
        figure, axes = panels(1, 2)
        figure.colorbar(axes[0].imshow(np.eye(3)), ax=axes, label="a label at the very edge")
        axes[1].set(ylabel="two\nlines", title="a title")
        return figure

    reference = crowded()
    reference.savefig(output / "reference.png")
    plt.close(reference)
    show(crowded(), "crowded", caption="", alt="")
    shown = plt.imread(output / "figures" / "crowded.png")
    np.testing.assert_array_equal(shown, plt.imread(output / "reference.png"))


def test_a_figure_name_is_not_a_path():
    with pytest.raises(ValueError, match="hyphens"):
        show(plt.Figure(), "../up", caption="", alt="")


def test_band_spans_the_error_in_the_colour_of_its_line():
    ax = plt.Figure().subplots()
    line = display.band(ax, [0, 1], [1, 2], [0.5, 0.25], color="red")
    heights = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert set(heights) == {0.5, 1.5, 1.75, 2.25}
    assert tuple(ax.collections[0].get_facecolor()[0, :3]) == to_rgb(line.get_color())


def test_shades_stay_ordered_without_colour_vision():
    luminance = np.array([to_rgb(shade) for shade in display.shades(6)]) @ [0.21, 0.72, 0.07]
    assert np.all(np.diff(luminance) > 0.05)


def test_records_accumulate_as_plain_json(output):
    record(a=np.float32(0.5), b=np.arange(2))
    record(c=[np.True_, None], d="text")
    assert json.loads((output / "results.json").read_text()) == {
        "format_version": 1,
        "results": {"a": 0.5, "b": [0, 1], "c": [True, None], "d": "text"},
    }


@pytest.mark.parametrize("value", [np.nan, [1, np.inf], np.array([np.nan]), 1j, object()])
def test_what_json_cannot_hold_is_refused_by_name(output, value):
    with pytest.raises(ValueError, match="Cannot record odd"):
        record(odd=value)


@given(st.text(st.sampled_from([*"ab1 \n<>&$*_`[]()|\\#!{}:-.\"'é"]), min_size=1))
def test_literal_text_renders_as_itself(text):
    rendered = re.sub(r"</?(p|span)>", "", MARKDOWN.render(literal(text))).strip()
    assert "<" not in rendered
    assert html.unescape(rendered) == " ".join(text.split())


def test_bars_do_not_split_a_table_cell(monkeypatch):
    said = []
    monkeypatch.setattr(display.outputs, "say", said.append)
    table(["a", "b"], [[r"$|x| + \|W\|$", "either | or"]])
    cells = re.findall("<td>(.*)</td>", MARKDOWN.render(said[0]))
    assert r"\vert{}x\vert{} + \Vert{}W\Vert{}" in cells[0]
    assert cells[1] == "either | or"


def test_a_ragged_table_is_refused():
    with pytest.raises(ValueError, match="2 cells"):
        table(["a", "b"], [[1]])


def test_a_script_draws_the_starting_frame_of_an_explorer(output):
    calls = []

    def draw(load, kind):
        calls.append((load, kind))
        return panels(height=1.0)[0]

    loads = Slider("load", np.linspace(0.1, 0.5, 5), start=0.3)
    explore(draw, alt="", load=loads, kind=Slider("kind", ["dense", "sparse"]))
    assert calls == [(pytest.approx(0.3), "dense")]
    assert (output / "figures" / "explorer.png").exists()


def test_impossible_sliders_are_refused():
    with pytest.raises(ValueError, match="none of its values"):
        Slider("load", [0.1, 0.2], start=0.3)
    with pytest.raises(ValueError, match="at most 64"):
        explore(print, alt="", a=Slider("a", range(9)), b=Slider("b", range(9)))
