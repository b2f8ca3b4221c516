"""Run a function over many parameter sets: in parallel, reproducibly and resumably."""

import contextlib
import functools
import itertools
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

import joblib
import numpy as np
from threadpoolctl import ThreadpoolController
from tqdm import tqdm

from ..extras import import_extra
from ..model.checks import require_count
from . import cache as disk

Result = TypeVar("Result")
_Task = tuple[int, Callable[..., Any], dict[str, Any], list[int]]


def grid(**axes: Iterable[Any]) -> list[dict[str, Any]]:
    """Every combination of the given values. The last axis varies fastest, as in ``reshape``."""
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
    """Return ``function(**point, rng=generator)`` for each point, in order.

    Parameters
    ----------
    function
        Any function, also one defined in a notebook.
    points
        Keyword arguments, for example from :func:`grid`.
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
    """
    require_count("seed", seed, minimum=0)
    folder = disk.default_folder() if cache is True else Path(cache) if cache else None
    if folder is not None:
        folder /= disk.fingerprint(function)
    results: dict[int, Result] = {}
    paths: dict[int, Path] = {}
    tasks: list[_Task] = []
    for index, point in enumerate(points):
        if folder is not None:
            paths[index] = folder / f"{seed}-{disk.point_key(point)}"
            with contextlib.suppress(KeyError):
                results[index] = disk.read(paths[index])
        if index not in results:
            entropy = [seed, int(disk.point_seed(point), 16)]
            tasks.append((index, function, dict(point), entropy))

    total, name = len(results) + len(tasks), getattr(function, "__name__", "sweep")
    scheduler = scheduler or os.environ.get("ATTRACTOR_SCHEDULER")
    if tasks:
        finished = _on_dask(tasks, scheduler) if scheduler else _on_this_machine(tasks, n_jobs)
        for index, result in tqdm(finished, name, total, initial=len(results), delay=1):
            results[index] = result
            if index in paths:
                disk.write(paths[index], result)
    return [results[index] for index in range(total)]


def _on_this_machine(tasks: list[_Task], n_jobs: int) -> Iterator[tuple[int, Any]]:
    with joblib.parallel_config("loky", inner_max_num_threads=1):
        parallel = joblib.Parallel(n_jobs, return_as="generator_unordered")
        yield from parallel(joblib.delayed(_evaluate)(*task) for task in tasks)


def _on_dask(tasks: list[_Task], scheduler: str) -> Iterator[tuple[int, Any]]:
    distributed = import_extra("distributed", "dask")
    try:
        client = distributed.Client(scheduler, timeout=10, set_as_default=False)
    except OSError as error:
        raise ConnectionError(
            f"No Dask scheduler answers at {scheduler}. Start one with `dask scheduler`, or leave "
            "the address out to run on this machine."
        ) from error
    with client:
        futures = [client.submit(functools.partial(_evaluate, *t), pure=False) for t in tasks]
        for _, result in distributed.as_completed(futures, loop=client.loop, with_results=True):
            yield result


def _evaluate(
    index: int, function: Callable[..., Any], point: dict[str, Any], entropy: list[int]
) -> tuple[int, Any]:
    with _blas().limit(limits=1):
        try:
            return index, function(**point, rng=np.random.default_rng(entropy))
        except Exception as error:
            error.add_note(f"At the sweep point {point}")
            raise


@functools.cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController()  # finding the libraries takes milliseconds
