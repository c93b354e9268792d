"""The bootstrap world: its resamples, and the quickest exact way to a statistic's replicates."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from coursekit.engine.cluster_ids import with_cluster_ids
from coursekit.engine.draws import Tally, draw_rows, repeater, tally
from coursekit.engine.first_call import read_statistic
from coursekit.engine.jobs import BLOCK_VALUES, Job, Seed, block_size, root_seed
from coursekit.engine.statistic import Statistic
from coursekit.inputs.functions import Function
from coursekit.inputs.rows import Parts, take_many
from coursekit.inputs.samples import Data
from coursekit.options import Array, Rng, check_count, check_jobs, check_kept
from coursekit.schemes.grouped import Clusters
from coursekit.schemes.scheme import Draw, Scheme, check_scheme

Loop = Callable[[int, np.random.Generator], Any]  # a value for each of `count` new resamples
MOST_IN_A_BLOCK = 4096  # rows, beyond which drawing counts beats calling on blocks


def read_world(
    data: Any,
    statistic: Function,
    paired: bool,
    scheme: Scheme | None,
    n_resamples: int,
    missing: str,
    rng: Rng,
    n_jobs: int | None,
) -> "World":
    """Check the arguments of `bootstrap`."""
    n_resamples = check_count("n_resamples", n_resamples, minimum=2)
    check_jobs(n_jobs)
    scheme = check_scheme(scheme)
    s = read_statistic(statistic, data, paired, missing, split=scheme.has_pools)
    s.data = s.data.noting(*scheme.notes(s.data))
    if isinstance(scheme, Clusters) and not s.shortcut:
        s.data = with_cluster_ids(s, scheme)
    return World(s, s.data, scheme, n_resamples, root_seed(rng), n_jobs)


@dataclass(frozen=True)
class World:
    """All that is needed to draw resamples from `source`, or to draw them again."""

    statistic: Statistic
    source: Data
    scheme: Scheme
    n_resamples: int
    seed: Seed
    n_jobs: int | None = None
    found: dict[Any, Any] = field(default_factory=dict, init=False)  # work that intervals share

    def resamples(self, count: int, rng: np.random.Generator) -> Iterator[Parts]:
        if draw := self._sampler:
            return (draw(rng) for _ in range(count))
        each = [
            _rows_of(sample, size, found, self.source.keeps_index, count, rng)
            for sample, size, found in zip(
                self.source.samples, self._sizes, self._tallies, strict=True
            )
        ]
        return each[0] if len(each) == 1 else (sum(x, ()) for x in zip(*each, strict=True))

    def blocks(self, count: int, rng: np.random.Generator) -> list[Array]:
        """`count` resamples of independent rows: an array for each part, with one in each row."""
        blocks = []
        for sample, size in zip(self.source.samples, self._sizes, strict=True):
            rows = draw_rows(rng, len(sample[0]), count, size)
            blocks += [part.take(rows, mode="wrap") for part in sample]  # the fastest mode
        return blocks

    @property
    def has_blocks(self) -> bool:
        return self.source.is_vectors and self._sampler is None

    def replicates(self, loop: Loop) -> Array:
        """What `loop` gives on all the resamples, or else what a shortcut draws in its place."""
        if quick := self._shortcut():
            return self.run(*quick, threads=bool(self.statistic.shortcut))
        return self.run(loop)

    def inner_replicates(self, parts: Parts, count: int, rng: np.random.Generator) -> Array:
        """The replicates of the world that one resample would make, were it the data."""
        inner, s = replace(self, source=replace(self.source, parts=parts)), self.statistic
        draw, values_each = inner._shortcut() or (lambda k, g: s.on_each(inner.resamples(k, g)), 0)
        size = block_size(values_each) if values_each else self._loop_size
        values = np.vstack([draw(min(size, count - done), rng) for done in range(0, count, size)])
        s.snap(values)
        return values

    def run(self, loop: Loop, values_each: int = 0, threads: bool = False) -> Array:
        """Run a loop in blocks, each with its own seed. `values_each` is for one that is numpy."""
        s = self.statistic
        check_kept(self.n_resamples, len(s.estimate))
        s.failures.clear()
        return Job(
            lambda span, rng: s.table(loop(len(span), rng)),
            self.n_resamples,
            block_size(values_each) if values_each else self._loop_size,
            self.seed,
            threads,
            failures=s.failures,
            simulate=None if self.scheme.has_pools else self._sampler,
        ).run(self.n_jobs)

    def _shortcut(self) -> tuple[Loop, int] | None:
        s, rows = self.statistic, sum(self._sizes)
        known = s.shortcut if self.scheme.has_pools else None
        if known and (quick := known.sampler(self.source, self.scheme.pools(self.source))):
            draw, values_each = quick
            return (lambda count, rng: draw(count, rng)[:, None]), values_each
        if not (on_blocks := s.on_blocks) or (rows > MOST_IN_A_BLOCK and any(self._tallies)):
            return None
        if self.has_blocks:
            # Each call of a function such as SciPy's costs a millisecond, so make fewer.
            values_each = rows if s.shortcut else rows // 4 + 1
            return (lambda count, rng: on_blocks(*self.blocks(count, rng))), values_each
        if not self.scheme.has_pools and s.shortcut:  # a user's simulation is not safe on threads
            return None
        return (lambda count, rng: s.on_each(self.resamples(count, rng))), max(rows, 512)

    @cached_property
    def _sampler(self) -> Draw | None:
        return self.scheme.sampler(self.source)

    @cached_property
    def _sizes(self) -> list[int]:
        return self.scheme.sizes(self.source)

    @property
    def _loop_size(self) -> int:
        values = sum(np.size(part) if hasattr(part, "shape") else 0 for part in self.source.parts)
        return block_size(min(max(values, sum(self._sizes)) // 8 + 1, BLOCK_VALUES), looped=True)

    @cached_property
    def _tallies(self) -> list[Tally | None]:
        if self.source.parts is self.statistic.data.parts:
            return self.statistic.tallies
        samples = [
            replace(self.source, parts=sample, paired=True) for sample in self.source.samples
        ]
        found = [tally((c.values for c in s.columns()), s.sizes[0]) for s in samples]
        return found if any(found) and self.statistic.ignores_order else [None] * len(found)


def _rows_of(
    sample: Parts,
    size: int,
    found: Tally | None,
    keep_index: bool,
    count: int,
    rng: np.random.Generator,
) -> Iterator[Parts]:
    """Resamples of one sample's rows: from counts of its distinct rows, if it has few."""
    if found is None:
        rows = draw_rows(rng, np.shape(sample[0])[0], count, size)
    elif all(isinstance(part, np.ndarray) for part in sample):
        repeats, counts = (
            [repeater(part[found.examples]) for part in sample],
            found.draw(rng, count, size),
        )
        return zip(*[map(repeat, counts) for repeat in repeats], strict=True)
    else:
        rows = np.array([found.examples.repeat(c) for c in found.draw(rng, count, size)])
    return zip(*[take_many(part, rows, keep_index) for part in sample], strict=True)
