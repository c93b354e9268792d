"""Exact shortcuts for the statistics that we can recognise.

A shortcut computes its statistic on a whole block of samples at once (`on_rows`). It may also have
a closed form for its leave-one-out values, and a quicker way to its replicates (`sampler`).
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from coursekit import statistics
from coursekit.engine.draws import draw_order_statistics, draw_sums
from coursekit.engine.sums import MEANS, PRODUCTS, SQUARES, Moments, Terms, moment_sampler
from coursekit.inputs.samples import Data
from coursekit.options import Array, is_number
from coursekit.schemes.scheme import Pool

# A function that draws replicates, and how many values it handles for each.
Sampler = tuple[Callable[[int, np.random.Generator], Array], int]


class Shortcut:
    n_samples: int | None = 1  # None means two or more
    needs_pairs = False
    is_mean = False
    has_leave_one_out = True
    smooth = True  # smooth enough for the jackknife's standard error

    def on_rows(self, *blocks: Array) -> Array:
        """The statistic of each sample; samples lie along the last axis."""
        raise NotImplementedError

    def leave_one_out(self, blocks: Sequence[Array], paired: bool) -> list[Array]:
        """For each independent sample, the statistic without each of its observations."""
        raise NotImplementedError

    def sampler(self, data: Data, pools: Sequence[Pool]) -> Sampler | None:
        return None


@dataclass(frozen=True)
class FromSums(Shortcut):
    formula: Callable[..., Any]  # of each column's Moments
    n_samples: int | None = 1
    needs: int = MEANS
    needs_pairs: bool = False
    is_mean: bool = False

    def on_rows(self, *blocks: Array) -> Array:
        if self.needs == MEANS:
            sums = [(block.shape[-1], np.einsum("...i->...", block)) for block in blocks]
            return self.formula(*(Moments(n, total / n) for n, total in sums))
        moments = [m for terms in self._terms(blocks, self.needs_pairs) for m in terms.of_all()]
        return self.formula(*moments)[..., 0]

    def leave_one_out(self, blocks: Sequence[Array], paired: bool) -> list[Array]:
        samples = self._terms(blocks, paired)
        if len(samples) == 1:
            return [self.formula(*samples[0].without_each())]
        whole = [terms.of_all()[0] for terms in samples]
        return [
            self.formula(*whole[:k], *terms.without_each(), *whole[k + 1 :])
            for k, terms in enumerate(samples)
        ]

    def sampler(self, data: Data, pools: Sequence[Pool]) -> Sampler:
        draw, values_each = moment_sampler(data.samples, pools, self.needs)
        return (lambda count, rng: self.formula(*draw(count, rng))), values_each

    def on_resamples_of(
        self, blocks: Sequence[Array], paired: bool, count: int, rng: np.random.Generator
    ) -> Array:
        """For each sample in the blocks, a row of `count` replicates."""
        moments = []
        for terms in self._terms(blocks, paired):
            n = terms.table.shape[-1]
            moments += terms.moments(n, draw_sums(terms.table, n, count, rng))
        return self.formula(*moments)

    def _terms(self, blocks: Sequence[Array], paired: bool) -> list[Terms]:
        samples = [blocks] if paired else [[block] for block in blocks]
        return [Terms(columns, self.needs) for columns in samples]


@dataclass(frozen=True)
class Quantile(Shortcut):
    """np.quantile at q, which lies between two neighbouring order statistics."""

    q: float
    smooth = False

    def on_rows(self, *blocks: Array) -> Array:
        ordered = np.sort(blocks[0], axis=-1)
        return self._between(ordered.shape[-1], lambda ranks: [ordered[..., k - 1] for k in ranks])

    def leave_one_out(self, blocks: Sequence[Array], paired: bool) -> list[Array]:
        (x,) = blocks
        ordered = np.sort(x)

        def without_each(ranks: list[int]) -> list[Array]:
            # Leaving out a value at or below the k-th smallest moves the next one into its place.
            pairs = [(ordered[..., k - 1, None], ordered[..., k, None]) for k in ranks]
            return [np.where(x <= kth, following, kth) for kth, following in pairs]

        return [self._between(x.shape[-1] - 1, without_each)]

    def sampler(self, data: Data, pools: Sequence[Pool]) -> Sampler | None:
        if len(pools) > 1 or not pools[0].is_rows:
            return None
        ordered, size = np.sort(data.parts[0]), pools[0].draws

        def draw(count: int, rng: np.random.Generator) -> Array:
            return self._between(size, partial(draw_order_statistics, rng, ordered, count, size))

        return draw, 8

    def _between(self, n: int, values_at: Callable[[list[int]], list[Array]]) -> Array:
        position = 1 + self.q * (n - 1)
        values = values_at(sorted({math.floor(position), math.ceil(position)}))
        return values[0] + position % 1 * (values[-1] - values[0])


class GeneralizedCorrelation(Shortcut):
    n_samples = 2
    needs_pairs = True
    has_leave_one_out = False

    def on_rows(self, *blocks: Array) -> Array:
        """Project y on orthogonal polynomials in x, each made from the two before it."""
        x, y = map(statistics.deviations, blocks)
        n = x.shape[-1]
        x *= _inverse(np.sqrt(_dot(x, x) / n))[..., None]
        before, polynomial = np.ones(n), x
        norm_before, explained = np.full(x.shape[:-1], float(n)), 0.0
        for degree in (1, 2, 3):
            norm = _dot(polynomial, polynomial)
            # With too few distinct x for this degree, the polynomial is only rounding error.
            norm = np.where((norm > 1e-20 * n) & (norm_before > 0), norm, 0)
            explained += _dot(polynomial, y) ** 2 * _inverse(norm)
            if degree < 3:
                following = x * polynomial
                following -= (_dot(following, polynomial) * _inverse(norm))[..., None] * polynomial
                following -= (norm * _inverse(norm_before))[..., None] * before
                before, polynomial, norm_before = polynomial, following, norm
        return np.sqrt(np.minimum(explained * _inverse(_dot(y, y)), 1))


def _inverse(values: Array) -> Array:
    return np.divide(1, values, out=np.zeros_like(values), where=values > 0)


def _dot(a: Array, b: Array) -> Array:
    return np.einsum("...i,...i->...", a, b)


def _correlation(x: Moments, y: Moments) -> Array:
    scale = np.sqrt(x.squares) * np.sqrt(y.squares)
    return np.clip(x.products / np.where(scale > 0, scale, np.nan), -1, 1)


def _anova_f(*groups: Moments) -> Any:
    k, n = len(groups), sum(group.n for group in groups)
    mean = sum(group.n * group.mean for group in groups) / n
    between = sum(group.n * (group.mean - mean) ** 2 for group in groups)
    return (between / (k - 1)) / (sum(group.squares for group in groups) / (n - k))


def _pooled_t(x: Moments, y: Moments) -> Array:
    variance = (x.squares + y.squares) / (x.n + y.n - 2)
    return (x.mean - y.mean) / np.sqrt(variance * (1 / x.n + 1 / y.n))


def _welch_t(x: Moments, y: Moments) -> Array:
    variance = x.squares / (x.n * (x.n - 1)) + y.squares / (y.n * (y.n - 1))
    return (x.mean - y.mean) / np.sqrt(variance)


def _odds_ratio(x: Moments, y: Moments) -> Array:
    return x.mean * (1 - y.mean) / (y.mean * (1 - x.mean))


KNOWN: list[tuple[tuple[Any, ...], Shortcut]] = [
    ((np.mean, np.average, np.nanmean), FromSums(lambda x: x.mean, is_mean=True)),
    ((np.sum, np.nansum, sum), FromSums(lambda x: x.n * x.mean)),
    ((np.var, np.nanvar), FromSums(lambda x: x.squares / x.n, needs=SQUARES)),
    ((np.std, np.nanstd), FromSums(lambda x: np.sqrt(x.squares / x.n), needs=SQUARES)),
    ((np.median, np.nanmedian), Quantile(0.5)),
    ((np.min, np.amin, np.nanmin, min), Quantile(0)),
    ((np.max, np.amax, np.nanmax, max), Quantile(1)),
    ((statistics.mean_difference,), FromSums(lambda x, y: x.mean - y.mean, 2)),
    ((statistics.ratio_of_means,), FromSums(lambda x, y: x.mean / y.mean, 2)),
    ((statistics.odds_ratio,), FromSums(_odds_ratio, 2)),
    ((statistics.pooled_t,), FromSums(_pooled_t, 2, SQUARES)),
    ((statistics.welch_t,), FromSums(_welch_t, 2, SQUARES)),
    ((statistics.anova_f,), FromSums(_anova_f, None, SQUARES)),
    ((statistics.correlation,), FromSums(_correlation, 2, PRODUCTS, needs_pairs=True)),
    ((statistics.generalized_correlation,), GeneralizedCorrelation()),
]
BY_IDENTITY = {id(function): shortcut for functions, shortcut in KNOWN for function in functions}
QUANTILES = [(np.quantile, 1), (np.nanquantile, 1), (np.percentile, 100), (np.nanpercentile, 100)]


def shortcut_for(function: object) -> Shortcut | None:
    if isinstance(function, Shortcut):
        return function
    if isinstance(function, partial) and not function.args:
        options = {"method": "linear", **function.keywords}
        is_plain = set(options) == {"method", "q"} and options["method"] == "linear"
        for quantile, whole in QUANTILES:
            if function.func is quantile and is_plain and is_number(options["q"]):
                return Quantile(options["q"] / whole)
    return BY_IDENTITY.get(id(function))
