"""Run a simulation in blocks: on this thread, on several, or on joblib's workers.

The blocks are fixed by the size of the problem, and block i has the i-th child of the seed. So
the numbers never depend on where a block ran, and memory never holds more than a few blocks.
"""

from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from time import perf_counter
from typing import Any

import joblib
import numpy as np

from coursekit.engine.progress import Progress
from coursekit.options import Array, Rng, generator, warn

Seed = np.random.SeedSequence
Task = Callable[[range, np.random.Generator], Any]

BLOCK_VALUES = 2**17  # a megabyte of floats, which stays in the processor's cache
LOOP_BLOCK = 32  # few calls of a Python function, so that a slow one can be shared out
SECONDS_WORTH_THREADS = 0.01  # below this, passing the GIL to and fro costs what threads gain
SECONDS_WORTH_WORKERS = 2.0
SECONDS_TO_WARM_UP = 0.1  # a function's first calls are slow for reasons of their own, like imports
OWN_RANDOMNESS = (
    "Your function draws random numbers from something other than the rng that it is handed, such "
    "as the notebook's own. Every worker would repeat the same numbers, so none was used, and the "
    "seed does not fix the result. Draw from the function's rng argument."
)

_inside_a_block = ContextVar("inside_a_block", default=False)


def root_seed(rng: Rng) -> Seed:
    if isinstance(rng, Seed):
        return rng
    return Seed(generator(rng).integers(2**32, size=4, dtype=np.uint32))


def child_seed(seed: Seed, number: int) -> Seed:
    return Seed(seed.entropy, spawn_key=(*seed.spawn_key, number))


def stream(seed: Seed) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(seed))


def block_size(values_each: int, *, looped: bool = False) -> int:
    size = max(1, BLOCK_VALUES // values_each)
    return min(size, LOOP_BLOCK) if looped else size


def in_blocks(table: Array) -> Iterator[Array]:
    """A few rows at a time, so that no working copy is as large as the table."""
    size = block_size(table.shape[1])
    return (table[start : start + size] for start in range(0, len(table), size))


@dataclass(frozen=True)
class Job:
    """`total` items, of which `task(span, rng)` computes at most `size` at a time.

    `threads` says that the task is all numpy: safe on threads, and faster there. `failures` is
    where the task keeps an exception, and `simulate` is any random function of a user's in it.
    """

    task: Task
    total: int
    size: int
    seed: Seed
    threads: bool = False
    label: str = "Resampling"
    failures: list[Exception] = field(default_factory=list)
    simulate: Callable[[np.random.Generator], Any] | None = None

    def run(self, n_jobs: int | None = None) -> Array:
        """Stack the blocks' arrays, which have one row for each item."""
        if self.total <= self.size:
            return self._compute([0])[0]
        stacked = np.empty(0)

        def store(span: range, block: Array) -> None:
            nonlocal stacked
            if span.start == 0:
                stacked = np.empty((self.total, *block.shape[1:]), block.dtype)
            stacked[span.start : span.stop] = block

        self.feed(store, n_jobs)
        return stacked

    def feed(self, collect: Callable[[range, Any], None], n_jobs: int | None = None) -> None:
        """Hand each block's result to `collect`, in order."""
        blocks = range(-(-self.total // self.size))
        if _inside_a_block.get():  # the outer job has the cores and the progress bar
            for number in blocks:
                collect(self._span(number), self._compute([number])[0])
            return
        _keep_block_memory()
        with (
            closing(Progress(self.total, self.label)) as progress,
            closing(self._results(blocks, n_jobs)) as results,
        ):
            for number, result in enumerate(results):
                span = self._span(number)
                collect(span, result)
                progress.reach(span.stop)

    def _span(self, number: int) -> range:
        return range(number * self.size, min((number + 1) * self.size, self.total))

    def _compute(self, numbers: range | list[int]) -> list[Any]:
        token = _inside_a_block.set(True)
        try:
            with np.errstate(all="ignore"):  # undefined values are counted and reported later
                return [self.task(self._span(k), stream(child_seed(self.seed, k))) for k in numbers]
        finally:
            _inside_a_block.reset(token)

    def _results(self, blocks: range, n_jobs: int | None) -> Generator[Any, None, None]:
        """Start here, and spread out once the timing shows that it will pay."""
        busy = 0.0
        for number in blocks:
            started = perf_counter()
            results = self._compute([number])
            busy += perf_counter() - started
            yield from results
            rest, pace = blocks[number + 1 :], busy / (number + 1)
            if n_jobs == 1 or len(rest) < 2 or pace * len(rest) < SECONDS_WORTH_THREADS:
                continue
            if self.threads and not _cluster_is_active():
                cores = joblib.effective_n_jobs(-1 if n_jobs is None else n_jobs)
                if cores > 1:
                    yield from self._on_threads(_batches(rest, pace, 0.05, cores), cores)
                    return
            elif busy > SECONDS_TO_WARM_UP and pace * len(rest) > SECONDS_WORTH_WORKERS:
                workers = joblib.effective_n_jobs(n_jobs)
                if workers > 1 and not self._follows_its_seed():
                    warn([OWN_RANDOMNESS])
                    n_jobs = 1
                elif workers > 1:
                    yield from self._on_workers(_batches(rest, pace, 0.5, workers), n_jobs)
                    return

    def _on_threads(self, batches: list[range], cores: int) -> Iterator[Any]:
        """This thread works too. While it only waits, the system may put the rest on one core."""
        pool, done_here = ThreadPoolExecutor(cores - 1), {}
        try:
            futures = {k: pool.submit(self._compute, batch) for k, batch in enumerate(batches)}
            untried = iter(range(len(batches)))
            for k in range(len(batches)):
                while not futures[k].done() and (j := next(untried, None)) is not None:
                    if j >= k and futures[j].cancel():  # so no other thread had begun it
                        done_here[j] = self._compute(batches[j])
                future = futures.pop(k)
                yield from done_here.pop(k) if future.cancelled() else future.result()
        finally:
            pool.shutdown(cancel_futures=True)

    def _on_workers(self, batches: list[range], n_jobs: int | None) -> Iterator[Any]:
        parallel = joblib.Parallel(n_jobs, return_as="generator", batch_size=1)
        for results, failures in parallel(map(joblib.delayed(self._compute_away), batches)):
            self.failures[:] = self.failures or failures
            yield from results

    def _compute_away(self, numbers: range) -> tuple[list[Any], list[Exception]]:
        results = self._compute(numbers)
        # Not every exception survives being sent home.
        return results, [
            error if type(error).__module__ == "builtins" else RuntimeError(repr(error))
            for error in self.failures
        ]

    def _follows_its_seed(self) -> bool:
        if self.simulate is None:
            return True
        return len({joblib.hash(self.simulate(stream(self.seed))) for _ in range(2)}) == 1


def _batches(blocks: range, pace: float, seconds: float, workers: int) -> list[range]:
    """Runs of blocks, short enough for progress and Ctrl-C and to keep every worker busy."""
    length = max(1, min(int(seconds / pace), len(blocks) // (4 * workers)))
    return [blocks[start : start + length] for start in range(0, len(blocks), length)]


@cache
def _keep_block_memory() -> None:
    """Stop glibc from handing each block's memory back to the system, only to fault it in again.

    It keeps as much as twice the largest allocation that it has freed (see M_MMAP_THRESHOLD in
    mallopt(3)). This one is never touched, so it costs nothing, and elsewhere does nothing.
    """
    np.empty(16 * BLOCK_VALUES)


def _cluster_is_active() -> bool:
    backend, _ = joblib.parallel.get_active_backend()
    return not type(backend).__module__.startswith("joblib._parallel_backends")
