"""Run a function over many parameter sets: in parallel, reproducibly and resumably."""

import contextlib
import itertools
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from attractor_sweeps import cache as disk
from attractor_sweeps import streams
from attractor_sweeps.fingerprint import (
    SOURCE_HASH,
    UntrackedError,
    fingerprint,
    point_fingerprints,
)
from attractor_sweeps.workers import Task, WorkersLostError, on_dask, on_this_machine

from ..model.checks import require_count
from ..progress import progress

Result = TypeVar("Result")


def grid(**axes: Iterable[Any]) -> list[dict[str, Any]]:
    """List every combination of some values, as the points of a sweep.

    Parameters
    ----------
    **axes
        The values of each argument.

    Returns
    -------
    list of dict
        One dict of arguments for each combination. The last axis varies fastest.

    Examples
    --------
    >>> grid(cv=[1, 2], load=[0.1])
    [{'cv': 1, 'load': 0.1}, {'cv': 2, 'load': 0.1}]
    """
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def sweep(
    function: Callable[..., Result],
    points: Iterable[Mapping[str, Any]],
    seed: int = 0,
    *,
    n_jobs: int = -1,
    scheduler: str | None = None,
    cache: bool | str | os.PathLike[str] = True,
) -> list[Result]:
    """Call ``function(**point, rng=generator)`` at each point, in parallel.

    Parameters
    ----------
    function
        Any function, also one defined in a notebook.
    points
        Keyword arguments, for example from :func:`grid`. Each call gets its own copy of them.
    seed
        Each point's generator follows from the seed and the point's values alone, whatever the
        other points and the number of workers. For independent repeats, add a ``repeat`` axis.
    n_jobs
        The number of local processes; -1 uses every core. Each gets one BLAS thread.
    scheduler
        The address of a Dask scheduler to use instead; by default ``$ATTRACTOR_SCHEDULER``.
    cache
        A folder for finished points, or False for none. True means ``$ATTRACTOR_CACHE``, or else
        ``_build/cache``. Entries are pickles: share the folder only with people you trust.
        A function that uses a class or a module of your own is not cached, and a warning says so.

    Returns
    -------
    list
        The result at each point, in the order of ``points``.

    Raises
    ------
    ConnectionError
        If the workers or the scheduler are lost. The error's ``finished`` maps the index of each
        finished point to its result, and a second call takes those from the cache.

    Examples
    --------
    >>> def throw(sides, rng):
    ...     return int(rng.integers(sides)) + 1
    >>> sweep(throw, grid(sides=[6, 20]), seed=0, n_jobs=1, cache=False)
    [2, 1]
    """
    require_count("seed", seed, minimum=0)
    arguments = [dict(point) for point in points]
    name = getattr(function, "__name__", "sweep")
    try:
        paths = _cache_paths(function, arguments, seed, cache)
    except UntrackedError as error:
        paths = []
        warnings.warn(
            f"Results are not being cached, because {name} or a point uses {error}. The cache "
            "follows installed packages, and the functions and data of a notebook or script. "
            "Pass cache=False to silence this.",
            stacklevel=2,
        )
    results: dict[int, Result] = {}
    for index, path in enumerate(paths):
        with contextlib.suppress(KeyError):
            results[index] = disk.read(path)
    tasks = [
        Task(index, function, point, streams.entropy(seed, point))
        for index, point in enumerate(arguments)
        if index not in results
    ]
    if tasks:
        scheduler = scheduler or os.environ.get("ATTRACTOR_SCHEDULER")
        outcomes = on_dask(tasks, scheduler) if scheduler else on_this_machine(tasks, n_jobs)
        try:
            for index, result, source in progress(outcomes, name, len(arguments), len(results)):
                results[index] = result
                if paths and source == SOURCE_HASH:  # a worker may have imported other code
                    disk.write(paths[index], result)
        except WorkersLostError as error:
            cached = paths and all(paths[index].exists() for index in results)
            kept = "the cache, so a second run goes on from there" if cached else "error.finished"
            error.args = (f"{error} {len(results)} of {len(arguments)} points are kept in {kept}.",)
            error.finished = results
            raise
    return [results[index] for index in range(len(arguments))]


def _cache_paths(
    function: Callable[..., Any],
    points: list[dict[str, Any]],
    seed: int,
    cache: bool | str | os.PathLike[str],
) -> list[Path]:
    """The file for each point's result, or no files if there is no cache."""
    if not cache:
        return []
    root = disk.default_folder() if cache is True else Path(cache).expanduser()
    folder = root / fingerprint(function)
    return [folder / f"{seed}-{key}" for key in point_fingerprints(points)]
