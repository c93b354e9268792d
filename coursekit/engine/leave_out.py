"""Leave-one-out values of a statistic, without doing more work than is needed."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from coursekit.engine.jobs import Job, Seed, block_size, child_seed, stream
from coursekit.engine.statistic import Statistic
from coursekit.inputs.forms import silence
from coursekit.inputs.rows import with_values
from coursekit.inputs.samples import Data
from coursekit.inputs.ties import lost_precision
from coursekit.options import Array, check_kept
from coursekit.schemes.scheme import Units

# With this many random groups, their noise moves a BCa end less than Monte Carlo error does.
MOST_GROUPS = 1000
Loop = Callable[[Sequence[Array]], Any]  # the statistic without each of some sets of rows


def leave_out(
    s: Statistic,
    loop: Loop | None = None,
    *,
    units: Units | None = None,
    resample: Data | None = None,
    most: int | None = None,
    seed: Seed | None = None,
    n_jobs: int | None = None,
) -> list[Array]:
    """One table of values for each sample or stratum, with a row for each unit left out.

    Where that would take over `most` calls, units are pooled into `most` random groups.
    """
    data = resample or s.data
    is_rows = all(len(rows) == 1 for sets in units or [] for rows in sets)
    if s.shortcut and s.shortcut.has_leave_one_out and is_rows:
        with np.errstate(all="ignore"):
            quick = s.shortcut.leave_one_out(data.parts, data.paired)
        if units is not None:
            every_row = np.concatenate(quick)
            quick = [every_row[np.concatenate(sets)] for sets in units]
        return [values.reshape(len(values), -1) for values in quick]
    rng = stream(child_seed(seed or Seed(0), 2**31))

    def without(sets: Any) -> Array:
        if most and len(sets) > most:
            groups = np.array_split(rng.permutation(len(sets)), most)
            sets = [np.concatenate([sets[i] for i in group]) for group in groups]
        return _without(s, data, loop, sets, n_jobs)

    if units is not None:
        return list(map(without, units))
    samples, start = [], 0
    for n, tally in zip(
        data.sizes, [None] * len(data.sizes) if resample else s.tallies, strict=True
    ):
        if tally and len(tally.examples) <= (most or n):
            samples.append(without(start + tally.examples[:, None])[tally.kinds])
        else:
            samples.append(without(start + np.arange(n)[:, None]))
        start += n
    return samples


def settle(samples: list[Array], s: Statistic) -> list[Array]:
    """Remove differences that are only rounding, lest a formula divide one by another."""
    for values in samples:
        s.snap(values, values[0].copy())
    return samples


def centred(s: Statistic) -> tuple[Statistic, Array]:
    """The statistic with any huge offset taken from the data, and what that takes from its value.

    Leaving out one row of n changes a value by about 1/n, which an offset would round away.
    """
    data, unchanged = s.data, (s, np.zeros(len(s.estimate)))
    enough = 1e7 / sum(data.sizes)
    if lost_precision(data.parts) < max(enough, 1000):
        return unchanged
    columns = [c for c in data.columns() if lost_precision((c.values,)) >= enough]
    shifts = [(c, c.values - np.asarray(columns[0].values)[0]) for c in columns]
    # Columns far from the first, such as times and amounts, each get an origin of their own.
    shifts = [
        (c, x if lost_precision((x,)) < enough else c.values - np.asarray(c.values)[0])
        for c, x in shifts
    ]
    moved = replace(data, parts=with_values(data.copy(), shifts))
    try:
        with silence():
            near = Statistic(s.function, s.name, moved, s.function(*moved.copy()))
    except Exception:
        return unchanged
    origin = s.estimate - near.estimate
    gaps = s.tried_on(s.some_resamples(3)) - (near.tried_on(near.some_resamples(3)) + origin)
    allowed = 0.01 * s.spread + 8 * np.spacing(np.abs(s.estimate))
    return (near, origin) if (np.abs(gaps) <= allowed).all() else unchanged


def is_unsmooth(s: Statistic, samples: list[Array]) -> bool:
    """Whether a statistic can barely tell the observations apart, as a quantile cannot."""
    if s.shortcut:
        return not s.shortcut.smooth
    distinct = np.max([[len(np.unique(column)) for column in values.T] for values in samples], 0)
    few = (distinct > 1) & (distinct <= max(3, max(map(len, samples)) // 10))
    if not few.any():
        return False
    # A proportion has few leave-one-out values too, and its jackknife is sound. But it does not
    # follow a tiny nudge to the measurements, and a quantile does.
    rng, most = np.random.default_rng(0), 2 * distinct[few].max() - 1
    nudges = [
        (column, column.values * (1 + 1e-11 * rng.uniform(0.5, 1, len(column.values))))
        for column in s.data.columns()
        if column.values.dtype.kind in "fiu" and len(np.unique(column.values)) > most
    ]
    moved = np.abs(s.tried_on([with_values(s.data.copy(), nudges)])[0] - s.estimate)
    steps = np.max([np.ptp(values, axis=0) for values in samples], axis=0)
    return bool((few & (moved > 0) & (moved < 0.01 * steps)).any())


def needs_all_rows(s: Statistic) -> bool:
    """Whether it fails without any one row, as a statistic of residuals does."""
    return not np.isfinite(s.tried_on(map(s.data.without, np.array([[0], [1]])))).any()


def _without(s: Statistic, data: Data, loop: Loop | None, sets: Any, n_jobs: int | None) -> Array:
    check_kept(len(sets), len(s.estimate), "Use a statistic with fewer values.")
    rows = sum(data.sizes)

    def task(span: range, _: np.random.Generator) -> Array:
        some = sets[span.start : span.stop]
        if s.on_blocks and isinstance(some, np.ndarray):
            return s.on_blocks(*_blocks_without(data, some[:, 0]))
        return s.table(loop(some)) if loop else s.on_each(map(data.without, some))

    size = block_size(rows) if s.on_blocks else block_size(rows // 8 + 1, looped=True)
    s.failures.clear()
    return Job(task, len(sets), size, Seed(0), label="Jackknife", failures=s.failures).run(n_jobs)


def _blocks_without(data: Data, rows: Array) -> list[Array]:
    """Each part without each of these rows, which all lie in one sample."""
    blocks, each = [], data.by_sample(rows)
    for k, part in enumerate(data.parts):
        if len(own := each[data.sample_of(k)]):
            blocks.append(np.where(np.arange(len(part) - 1) < own[:, None], part[:-1], part[1:]))
        else:
            blocks.append(np.tile(part, (len(rows), 1)))
    return blocks
