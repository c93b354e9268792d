"""Many samples as the columns of one table, so that a coverage study checks them all at once.

Each column is resampled from its own seed, exactly as it would be alone. Only the time differs.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from coursekit.engine.jobs import BLOCK_VALUES, Job, Seed, block_size
from coursekit.engine.shortcuts import Sampler, Shortcut, shortcut_for
from coursekit.inputs.functions import Function
from coursekit.inputs.rows import Parts
from coursekit.inputs.samples import Data, samples_in
from coursekit.inputs.ties import lost_precision
from coursekit.options import Array, gathering, is_number
from coursekit.schemes.scheme import Pool

Analyse = Callable[[Any, Function, Seed], Sequence[Any]]  # a sample's intervals
Outcome = tuple[Array, list[str]]  # each interval's ends, and the warnings


@dataclass(frozen=True)
class EachColumn(Shortcut):
    """A known statistic of each column of some tables."""

    function: Function
    seeds: Sequence[Seed]
    n_samples = None

    @property
    def known(self) -> Shortcut:
        known = shortcut_for(self.function)
        assert known
        return known

    def __call__(self, *tables: Array) -> Array:
        return np.array([self.function(*parts) for parts in _columns(tables)])

    def leave_one_out(self, blocks: Sequence[Array], paired: bool) -> list[Array]:
        rows = [np.ascontiguousarray(table.T) for table in blocks]
        return [values.T for values in self.known.leave_one_out(rows, paired)]

    def sampler(self, data: Data, pools: Sequence[Pool]) -> Sampler:
        def alone(parts: Parts, seed: Seed, count: int) -> Array:
            quick = self.known.sampler(Data(parts, data.paired), pools)
            assert quick
            draw, size = quick[0], block_size(quick[1])
            return Job(lambda span, rng: draw(len(span), rng), count, size, seed).run()

        def draw(count: int, _: np.random.Generator) -> Array:
            columns = zip(_columns(data.parts), self.seeds, strict=True)
            return np.array([alone(parts, seed, count) for parts, seed in columns]).T

        return draw, 1  # all the replicates in one block

    def outcomes(self, analyse: Analyse, samples: Sequence[Any]) -> list[Outcome] | None:
        """None if anything happens that cannot be pinned on one sample."""
        try:
            by_part = zip(*map(samples_in, samples), strict=True)
            tables = tuple(np.array(parts, float).T for parts in by_part)
            # Constant samples and large offsets have guards of their own.
            if lost_precision(tables) >= 1000 or not all(np.ptp(t, axis=0).all() for t in tables):
                return None
            with gathering() as notes:
                intervals = analyse(tables, self, self.seeds[0])
        except Exception:
            return None
        ends = np.array([interval[:] for interval in intervals])
        outcomes: list[Outcome] = [(ends[..., k], []) for k in range(len(samples))]
        for note in notes:
            if not (found := re.fullmatch(r"Component (\d+): (.*)", note)):
                return None
            outcomes[int(found[1])][1].append(found[2])
        return outcomes


def is_worth_it(statistic: Function, n: Any, n_resamples: Any) -> bool:
    """Whether the checks around each bootstrap would take much of its time."""
    known = shortcut_for(statistic)
    if not (known and known.has_leave_one_out and is_number(n_resamples)):
        return False
    return bool(np.sum(n) * n_resamples <= 8 * BLOCK_VALUES and n_resamples <= BLOCK_VALUES // 8)


def is_plain(sample: Any) -> bool:
    """Whether it is one or more short arrays of numbers, which `bootstrap` takes as they are."""
    return all(
        type(part) is np.ndarray
        and part.ndim == 1
        and len(part) <= BLOCK_VALUES // 8
        and (part.dtype == float or part.dtype.kind in "biu")
        for part in (sample if type(sample) is tuple else [sample])
    )


def _columns(tables: Sequence[Array]) -> list[Parts]:
    return list(zip(*(np.ascontiguousarray(table.T) for table in tables), strict=True))
