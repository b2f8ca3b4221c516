import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from attractor_utils import display
from attractor_utils.display import COLORS, Slider
from attractor_utils.display.explorer import _widget


@pytest.fixture
def ax():
    return plt.Figure().subplots()


def test_only_unstable_eigenvalues_are_red(ax):
    display.spectrum(ax, [[-1, 0.5 + 1j], [0.5 - 1j, -0.1]], xlim=(-2, 2))
    (red,) = [line for line in ax.lines if line.get_color() == COLORS["unstable"]]
    assert red.get_xydata().tolist() == [[0.5, 1], [0.5, -1]]
    assert ax.get_xlim() == (-2, 2)


def test_curves_draw_each_group_with_its_standard_error_and_its_theory(ax):
    table = pd.DataFrame(
        [[size, load, size * load + x, 7] for size in (1, 2) for load in (0, 1) for x in (-1, 1)],
        columns=["size", "load", "stable", "expected"],
    )
    display.curves(ax, table, "load", "stable", by="size", theory="expected")
    solid, dotted = ax.lines[2:]
    assert solid.get_xydata().tolist() == [[0, 0], [1, 2]] and solid.get_label() == "2"
    assert dotted.get_ydata().tolist() == [7, 7] and dotted.get_linestyle() == ":"
    assert dotted.get_color() == solid.get_color() != ax.lines[0].get_color()
    assert set(ax.collections[1].get_paths()[0].vertices[:, 1]) == {-1, 1, 3}


def test_a_phase_map_centres_its_cells_and_leaves_zero_off_a_logarithmic_axis(ax):
    rows = [[n, sigma, n * sigma] for n in (1, 3) for sigma in (0, 1, 4)]
    table = pd.DataFrame(rows, columns=["exponent", "smoothness", "critical_load"])
    mesh = display.phase_map(ax, table, "exponent", "smoothness", "critical_load", top=12)
    assert mesh.get_array().tolist() == [[1, 3], [4, 12]]
    np.testing.assert_allclose(mesh.get_coordinates()[0, :, 0], [0, 2, 4])
    np.testing.assert_allclose(mesh.get_coordinates()[:, 0, 1], [0.5, 2, 8])


@pytest.mark.parametrize("value", [0, 11, float("nan"), "3", None, [], [2, 0]])
def test_a_value_out_of_range_is_refused_by_name(value):
    display.check_ranges({"size": [1, 10], "seed": 0}, size=(1, 10), seed=0)
    with pytest.raises(ValueError, match=r"parameter size must be .* from 1 to 10"):
        display.check_ranges({"size": value}, size=(1, 10))


def test_a_continuous_slider_redraws_between_its_stops():
    seen = []

    def draw(load):
        seen.append(load)
        return display.panels(height=1.0)[0]

    box = _widget(draw, "", {"load": Slider("load", [0.1, 0.5, 0.9], start=0.5, continuous=True)})
    box.children[0].value = 0.37
    assert seen == [0.5, 0.37]


def test_a_move_is_drawn_with_one_blas_thread_and_leaves_the_readers_setting_alone():
    def blas_threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    seen = []

    def draw(load):
        seen.append(blas_threads())
        return display.panels(height=1.0)[0]

    with threadpool_limits(2, "blas"):
        before = blas_threads()
        _widget(draw, "", {"load": Slider("load", [0.1, 0.5])}).children[0].index = 1
        assert seen == [{1}, {1}] and blas_threads() == before


def test_a_move_on_another_thread_is_drawn_on_the_thread_of_the_cells():
    threads = []

    def draw(load):
        threads.append(threading.current_thread())
        return display.panels(height=1.0)[0]

    async def cell():
        slider = _widget(draw, "", {"load": Slider("load", [0.1, 0.5])}).children[0]
        mover = threading.Thread(target=setattr, args=(slider, "index", 1))
        mover.start()
        mover.join()
        assert len(threads) == 1  # not while the cell runs
        await asyncio.sleep(0)

    # The browser tests leave an event loop running on the main thread.
    with ThreadPoolExecutor(1) as pool:
        pool.submit(asyncio.run, cell()).result()
    assert len(threads) == 2 and threads[0] is threads[1]
