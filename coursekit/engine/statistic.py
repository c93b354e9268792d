"""Call a user's statistic safely: on one resample, or on a block of them where it can."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import numpy as np

from coursekit.engine.draws import Tally, tally
from coursekit.engine.jobs import BLOCK_VALUES
from coursekit.engine.shortcuts import Shortcut, shortcut_for
from coursekit.inputs import ties
from coursekit.inputs.forms import silence
from coursekit.inputs.functions import Function, takes_axis
from coursekit.inputs.rows import Parts
from coursekit.inputs.samples import Data
from coursekit.inputs.values import Layout
from coursekit.options import Array


class Statistic:
    """A function tied to its data, on which it gave `value`."""

    def __init__(self, function: Function, name: str, data: Data, value: Any) -> None:
        self.function, self.name, self.data = function, name, data
        self.layout = Layout.of(value)
        self.estimate: Array = self.layout.flatten(value)
        fits = data.is_vectors or isinstance(function, Shortcut)
        self.shortcut = shortcut_for(function) if fits else None
        self.failures: list[Exception] = []  # the first that a resample raised

    def __call__(self, *parts: Any) -> Any:
        """The value on one resample, which the function is free to overwrite. NaN if it fails."""
        try:
            value = self.function(*parts)
            if isinstance(value, float) and not self.layout.shape:
                return value
            vector = self.layout.flatten(value)
        except Exception as error:
            self.failures[:] = self.failures or [error]
            vector = np.full(len(self.estimate), np.nan)
        return vector if self.layout.shape else vector[0]

    def table(self, values: Any) -> Array:
        """Values in a table: a row for each resample, a column for each component."""
        return np.array(values, dtype=float).reshape(len(values), -1)

    def on_each(self, resamples: Iterable[Parts]) -> Array:
        """The values on some resamples: in one call, if they fit in a block and it takes blocks."""
        if self.on_blocks and sum(self.data.sizes) < BLOCK_VALUES // 8:
            resamples = list(resamples)
            if len({tuple(map(len, parts)) for parts in resamples}) == 1:
                return self.on_blocks(*map(np.array, zip(*resamples, strict=True)))
        return self.table([self(*parts) for parts in resamples])

    def tried_on(self, trials: Iterable[Parts]) -> Array:
        """`on_each`, for trials whose warnings and failures the user need not hear of."""
        with silence():
            values = self.on_each(trials)
        self.failures.clear()
        return values

    def agrees(self, values: Array, expected: Array) -> Array:
        """Which rows are the same but for rounding or an optimiser's noise."""
        gaps, precision = np.abs(values - expected), ties.epsilon(self.data)
        is_same = (gaps <= 16 * precision * np.abs(expected)) | (values == expected)
        is_same |= np.isnan(values) & np.isnan(expected)
        if not is_same.all():
            is_same |= gaps <= max(1e-5, 100 * self.rounding) * self.spread
        return is_same.all(axis=-1)

    def snap(self, values: Array, observed: Array | None = None) -> Array:
        """Make values that differ from the estimate by rounding alone equal to it."""
        return ties.snap(values, self.estimate if observed is None else observed, self.rounding)

    @cached_property
    def rounding(self) -> float:
        return ties.rounding_share(self.data)

    @cached_property
    def spread(self) -> Array:
        """Roughly how far resampling moves each component."""
        with silence():
            values = self.table([self(*parts) for parts in self.some_resamples(3)])
        self.failures.clear()
        return np.nan_to_num(np.abs(values - self.estimate), posinf=0).max(axis=0)

    def some_resamples(self, count: int) -> Iterable[Parts]:
        rng, sizes = np.random.default_rng(1), self.data.sizes
        return (self.data.take([rng.integers(n, size=n) for n in sizes]) for _ in range(count))

    @cached_property
    def is_random(self) -> bool:
        return not self.agrees(self.tried_on([self.data.copy()]), self.estimate)[0]

    @cached_property
    def on_blocks(self) -> Callable[..., Array] | None:
        """The statistic as a function of blocks with a resample in each row, if it has one."""
        if shortcut := self.shortcut:
            return lambda *blocks: shortcut.on_rows(*blocks)[:, None]
        if not (self.data.is_vectors and takes_axis(self.function)):
            return None
        # Resamples of the lower and the upper half show up anything that ignores the axis.
        rng, orders = np.random.default_rng(0), [s[0].argsort() for s in self.data.samples]
        halves = [[rng.choice(np.array_split(o, 2)[k], len(o)) for o in orders] for k in (0, -1)]
        with silence():
            singly = [self(*self.data.take(rows)) for rows in halves]
            expected = np.vstack([self.estimate, self.table(singly)])
            self.failures.clear()
            trials = [self.data.parts, *map(self.data.take, halves)]
            for components_first in (True, False):
                call = _AxisCall(self, components_first)
                try:
                    found = call.at_once(*map(np.array, zip(*trials, strict=True)))
                except Exception:
                    return None
                if self.agrees(found, expected).all():
                    return call
        return None

    @cached_property
    def distinct_rows(self) -> list[Tally | None]:
        samples = [
            Data(sample, True, keeps_index=self.data.keeps_index) for sample in self.data.samples
        ]
        return [tally((c.values for c in s.columns()), s.sizes[0]) for s in samples]

    @property
    def tallies(self) -> list[Tally | None]:
        """Counts of the distinct rows in each sample, where counts can stand in for rows."""
        found = self.distinct_rows
        return found if any(found) and self.ignores_order else [None] * len(found)

    @cached_property
    def ignores_order(self) -> bool:
        """Whether shuffling each sample, or sorting it, has been seen to change nothing."""
        if self.shortcut:
            return True
        rng = np.random.default_rng(0)
        orders = [[rng.permutation(n) for n in self.data.sizes] for _ in range(4)]
        # A shuffle can miss order in nearly constant data, so sort as well, both ways.
        rising = list(map(_sorting, self.data.samples, self.distinct_rows))
        orders += [rising, [rising[0][::-1], *rising[1:]], [rows[::-1] for rows in rising]]
        return bool(self.agrees(self.tried_on(map(self.data.take, orders)), self.estimate).all())


class _AxisCall:
    """A function that takes `axis`. One that gives several values may put them first or last."""

    def __init__(self, statistic: Statistic, components_first: bool) -> None:
        self.statistic, self.components_first = statistic, components_first

    def at_once(self, *blocks: Array) -> Array:
        values = np.asarray(self.statistic.function(*blocks, axis=-1), dtype=float)
        shape = len(blocks[0]), len(self.statistic.estimate)
        return values.reshape(shape[::-1]).T if self.components_first else values.reshape(shape)

    def __call__(self, *blocks: Array) -> Array:
        try:
            return self.at_once(*blocks)
        except Exception:  # one resample's failure must not take the others with it
            s = self.statistic
            return s.table([s(*rows) for rows in zip(*blocks, strict=True)])


def _sorting(sample: Parts, found: Tally | None) -> Array:
    """An order that brings equal rows together."""
    first = sample[0]
    if isinstance(first, np.ndarray) and first.ndim == 1 and first.dtype.kind in "biuf":
        return np.argsort(first)
    return np.argsort(found.kinds, kind="stable") if found else np.arange(np.shape(first)[0])
