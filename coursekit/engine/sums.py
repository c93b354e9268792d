"""Statistics made of sums. They need only each unit's sums, be it a row, a block or a cluster."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from coursekit.engine.draws import draw_sums, tally
from coursekit.inputs.ties import EPSILON
from coursekit.options import Array
from coursekit.schemes.scheme import Pool

MEANS, SQUARES, PRODUCTS = 1, 2, 3  # how much of the moments a statistic needs
LONG_RESAMPLE = 500


class Moments(NamedTuple):
    n: Any
    mean: Any
    squares: Any = None  # the sum of squared deviations from the mean
    products: Any = None  # the sum of their products with the other column's


class Terms:
    """What is to be summed for a sample's columns. Observations lie along the last axis."""

    def __init__(self, columns: Sequence[Array], needs: int) -> None:
        # Deviations from a typical value, not from the mean, which one outlier can carry off.
        self.centres, self.needs = [_typical(column) for column in columns], needs
        terms = [column - centre for column, centre in zip(columns, self.centres, strict=True)]
        terms += [d * d for d in terms] if needs >= SQUARES else []
        terms += [terms[0] * terms[1]] if needs == PRODUCTS else []
        self.table = np.array(terms) if len(terms) > 1 else terms[0][None]

    def moments(self, n: Any, sums: Array) -> list[Moments]:
        """Each column's moments, from sums of the terms over n rows."""
        found, count = [], len(self.centres)
        for j, centre in enumerate(self.centres):
            mean, squares, products = centre + sums[j] / n, None, None
            mean[np.abs(mean) <= 16 * EPSILON * np.abs(centre)] = 0  # as for a resample of zeros
            if self.needs >= SQUARES:
                squares = sums[count + j] - sums[j] ** 2 / n
                squares[squares <= 256 * EPSILON * sums[count + j]] = 0  # as for a constant one
            if self.needs == PRODUCTS:
                products = sums[-1] - sums[0] * sums[1] / n
            found.append(Moments(n, mean, squares, products))
        return found

    def of_all(self) -> list[Moments]:
        return self.moments(self.table.shape[-1], np.einsum("...i->...", self.table)[..., None])

    def without_each(self) -> list[Moments]:
        # What comes before plus what comes after: subtracting an outlier would leave only rounding.
        sums = np.zeros_like(self.table)
        self.table[..., :-1].cumsum(axis=-1, out=sums[..., 1:])
        sums[..., :-1] += self.table[..., :0:-1].cumsum(axis=-1)[..., ::-1]
        return self.moments(self.table.shape[-1] - 1, sums)


class PoolSampler:
    """Draws the number of rows that a pool puts in a resample, and the sums of their terms."""

    def __init__(self, pool: Pool, terms: Terms) -> None:
        self.pool, self.table = pool, pool.sums(terms.table)
        self.is_uneven = np.ndim(pool.rows_each) > 0 and np.ptp(pool.rows_each) > 0
        if self.is_uneven:
            self.table = np.vstack([self.table, pool.rows_each])
        self.tally = tally(self.table, self.table.shape[1])
        # Threads wait while a block is set up, so long resamples get blocks of twice the size.
        values = pool.draws // 2 if pool.draws > LONG_RESAMPLE else pool.draws
        self.values_each = 8 * len(self.tally.counts) if self.tally else values

    def __call__(self, count: int, rng: np.random.Generator) -> tuple[Any, Array]:
        if self.tally:
            counts = self.tally.draw(rng, count, self.pool.draws)
            sums = np.einsum("tk,bk->tb", self.table[:, self.tally.examples], counts)
        else:
            sums = draw_sums(self.table[:, None], self.pool.draws, count, rng)[:, 0]
        if self.is_uneven:
            return sums[-1], sums[:-1]
        each = self.pool.rows_each
        return self.pool.draws * (each if isinstance(each, int) else int(each[0])), sums


def moment_sampler(
    samples: Sequence[Sequence[Array]], pools: Sequence[Pool], needs: int
) -> tuple[Callable[[int, np.random.Generator], list[Moments]], int]:
    """A function that draws each column's moments, and how many values it handles for each."""
    terms = [Terms(columns, needs) for columns in samples]
    samplers = [PoolSampler(pool, terms[pool.sample]) for pool in pools]

    def draw(count: int, rng: np.random.Generator) -> list[Moments]:
        sizes: list[Any] = [0] * len(terms)
        sums: list[Any] = [0] * len(terms)
        for sampler in samplers:
            n, more = sampler(count, rng)
            sizes[sampler.pool.sample] += n
            sums[sampler.pool.sample] += more
        return [m for k, found in enumerate(terms) for m in found.moments(sizes[k], sums[k])]

    return draw, max(sampler.values_each for sampler in samplers)


def _typical(column: Array) -> Array:
    """The median of a few of its values."""
    few = np.sort(column[..., :: max(1, column.shape[-1] // 5)], axis=-1)
    middle = few.shape[-1] // 2
    return few[..., middle : middle + 1]
