import errno
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from threadpoolctl import threadpool_info

import attractor_utils as au
from attractor_utils import experiments
from attractor_utils.experiments import sweeps

POINTS = experiments.grid(x=[1, 2, 3], y=[10, 20])

# Logs each evaluation, and with "hang" on its command line never finishes the fourth.
SCRIPT = """
import sys, time
from attractor_utils import experiments

def slow(x, rng):
    with open("calls", "a") as log:
        log.write(str(x))
    if x == 3 and "hang" in sys.argv:
        time.sleep(60)
    return rng.random()

print(experiments.sweep(slow, experiments.grid(x=range(6)), n_jobs=1, cache="cache"))
"""


def in_notebook(source="def f(x, y, rng): return x + y + rng.random()"):
    """Define f as a notebook would, so that it reaches workers by value."""
    namespace = {"__name__": "__main__", "threadpool_info": threadpool_info}
    exec(source, namespace)
    return namespace["f"]


def start(folder, *arguments):
    command = [sys.executable, "-c", SCRIPT, *arguments]
    return subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True)


def test_results_depend_on_seed_and_point_only():
    f = in_notebook()
    serial = experiments.sweep(f, POINTS, n_jobs=1, cache=False)
    assert np.floor(serial).tolist() == [11, 21, 12, 22, 13, 23]
    assert len(set(np.mod(serial, 1))) == 6
    assert experiments.sweep(f, POINTS[::-1], n_jobs=2, cache=False) == serial[::-1]
    assert (
        experiments.sweep(f, [{"y": np.float64(10), "x": 1}], n_jobs=1, cache=False) == serial[:1]
    )
    assert experiments.sweep(f, POINTS, seed=1, n_jobs=1, cache=False) != serial


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_one_blas_thread(n_jobs):
    f = in_notebook("def f(x, y, rng): return max(p['num_threads'] for p in threadpool_info())")
    assert set(experiments.sweep(f, POINTS, n_jobs=n_jobs, cache=False)) == {1}


def test_random_streams_are_those_of_the_first_release():
    points = [{}, {"x": 2, "y": "a"}, {"x": [1, 2.0], "y": None}, {"x": au.Activation(2.0, 0.5)}]
    points += [{"x": np.mean}, {"x": {"a": (1, True)}}]
    f = in_notebook("def f(rng, **_): return rng.integers(10**6)")
    released = [562671, 793820, 329937, 69446, 979169, 927594]
    assert experiments.sweep(f, points, 3, n_jobs=1, cache=False) == released


def test_equal_activations_are_one_point(tmp_path):
    points = experiments.grid(x=[au.Activation(1), au.Activation(1.0), au.Activation(np.int8(1))])
    f = in_notebook("def f(x, rng): return rng.random()")
    assert len(set(experiments.sweep(f, points, n_jobs=1, cache=tmp_path))) == 1
    assert len(list(tmp_path.glob("*/*"))) == 1


def test_points_that_share_values_keep_entries_of_their_own(tmp_path):
    f, shared = in_notebook("def f(x, y, rng): return repr((x, y))"), np.zeros(2)
    values = [1, 1.0, True, "1", np.float32(1), np.float64(1), shared]
    points = experiments.grid(x=values, y=values)
    for shared[0] in (0, 0, 5):  # computed, read back, and then edited in place
        expected = [f(**point, rng=None) for point in points]
        assert experiments.sweep(f, points, n_jobs=1, cache=tmp_path) == expected
    assert len(list(tmp_path.glob("*/*"))) == 7 * 7 + 13


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_each_point_may_change_its_own_copy_of_a_large_array(n_jobs):
    large = np.zeros(2**18)
    f = in_notebook("def f(x, y, rng):\n x += y\n return x[0]")
    points = experiments.grid(x=[large], y=[1, 2, 3])
    assert experiments.sweep(f, points, n_jobs=n_jobs, cache=False) == [1, 2, 3]
    assert not large.any()


def test_a_result_from_a_worker_with_other_code_is_not_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(sweeps, "SOURCE_HASH", "as it was before an edit")
    assert len(experiments.sweep(in_notebook(), POINTS, n_jobs=2, cache=tmp_path)) == 6
    assert not list(tmp_path.iterdir())


def test_a_killed_sweep_resumes_and_damaged_entries_are_recomputed(tmp_path):
    calls = tmp_path / "calls"
    with start(tmp_path, "hang") as process:
        while process.poll() is None and not (calls.exists() and "3" in calls.read_text()):
            time.sleep(0.05)
        process.kill()
    resumed, _ = start(tmp_path).communicate()
    assert calls.read_text() == "0123" + "345"

    cut, flipped, *_ = tmp_path.glob("cache/*/*")
    cut.write_bytes(cut.read_bytes()[:40])
    damaged = bytearray(flipped.read_bytes())
    damaged[-4] ^= 1
    flipped.write_bytes(damaged)
    assert start(tmp_path).communicate()[0] == resumed
    assert len(calls.read_text()) == 7 + 2


def test_two_runs_share_a_cache(tmp_path):
    def run(_):
        return experiments.sweep(in_notebook(), POINTS, n_jobs=1, cache=tmp_path / "cache")

    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(run, range(2))
    assert first == second
    assert len(list(tmp_path.glob("cache/*/*"))) == 6


def test_an_unwritable_cache_loses_no_results(tmp_path):
    (tmp_path / "file").touch()
    with pytest.warns(UserWarning, match="ATTRACTOR_CACHE"):
        results = experiments.sweep(in_notebook(), POINTS, n_jobs=1, cache=tmp_path / "file")
    assert len(results) == 6


def test_an_error_names_its_point():
    with pytest.raises(ZeroDivisionError, match="'x': 2"):
        experiments.sweep(in_notebook("def f(x, y, rng): return 1 / (x - 2)"), POINTS, cache=False)


def test_the_cache_may_start_with_a_tilde(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("ATTRACTOR_CACHE", "~/default")
    for cache in (True, "~/named"):
        experiments.sweep(in_notebook(), POINTS, n_jobs=1, cache=cache)
    assert len(list(tmp_path.glob("default/*/*"))) == len(list(tmp_path.glob("named/*/*"))) == 6


def test_a_full_disk_leaves_no_draft_in_the_cache(tmp_path, monkeypatch):
    def fill_up(path, contents):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    with pytest.warns(UserWarning, match="No space left"):
        experiments.sweep(in_notebook(), POINTS, n_jobs=1, cache=tmp_path)
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


@pytest.mark.filterwarnings("ignore:Results are not being cached")
def test_lost_workers_promise_no_cache_that_could_not_be_written(tmp_path, monkeypatch):
    def lose_workers_after_one(tasks, n_jobs):
        yield tasks[0].index, "first", sweeps.SOURCE_HASH
        raise sweeps.WorkersLostError("The workers are gone.")

    monkeypatch.setattr(sweeps, "on_this_machine", lose_workers_after_one)
    (tmp_path / "file").touch()
    with pytest.raises(ConnectionError, match=r"1 of 6 points are kept in error\.finished"):
        experiments.sweep(in_notebook(), POINTS, cache=tmp_path / "file")
