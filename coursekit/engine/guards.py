"""Look over the replicates, and try the statistic, for what the user should be warned of."""

from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from coursekit import statistics
from coursekit.engine.leave_out import is_unsmooth, needs_all_rows
from coursekit.engine.statistic import Statistic
from coursekit.inputs.labels import listed
from coursekit.inputs.rows import Column, Parts, with_values
from coursekit.inputs.samples import Data
from coursekit.options import Array
from coursekit.schemes.scheme import Scheme

MOST_COLUMNS = 30  # of a table, that a guard looks through
USE_A_PERMUTATION_TEST = (
    "That tells a bootstrap nothing of how it might have varied, so the result can be far too "
    "sure of itself. To compare the groups, use ck.permutation_test."
)


def review_bootstrap(s: Statistic, scheme: Scheme, drawn: Array) -> tuple[Array, list[str]]:
    """The replicates that count, and the warnings."""
    theta_star, notes = drawn, list[str]()
    if not np.isfinite(drawn).all():
        theta_star, notes = drop_undefined(s, drawn, np.isfinite(drawn).all(axis=1))
    s.snap(theta_star)
    if (factor := scheme.rescaling(s.data)) != 1:  # see MOutOfN
        theta_star = s.estimate + factor * (theta_star - s.estimate)
    is_flat = (theta_star == theta_star[0]).all(axis=0)
    if not scheme.keeps_order:
        notes += order_notes(s, theta_star)
    if scheme.has_pools:
        notes += constant_sample_notes(s.data)
        notes += [] if is_flat.any() else _constant_group_notes(s, theta_star)
    if len(s.layout.shape) == 2 and not is_flat.all():  # a correlation matrix has a fixed diagonal
        is_flat &= ~np.eye(*s.layout.shape, dtype=bool).ravel()
    notes += [
        f"{s.layout.component(k)}Every resample gave the same value, so the standard error is 0 "
        "and each interval is a single point. That shows a constant sample or statistic, not "
        "certainty about the population."
        for k in is_flat.nonzero()[0].tolist()
    ]
    return theta_star, [*s.data.notes, *notes]


def review_jackknife(s: Statistic, samples: list[Array]) -> list[str]:
    for number, values in enumerate(samples, start=1):
        if (undefined := ~np.isfinite(values).all(axis=1)).any():
            where = f" of sample {number}" if len(samples) > 1 else ""
            raise ValueError(
                f"The statistic is undefined without the observation at position "
                f"{undefined.argmax()}{where}, so it has no jackknife.{words(s)} Use ck.bootstrap."
            )
    is_flat = np.all([(values == values[0]).all(axis=0) for values in samples], axis=0)
    if len(s.layout.shape) == 2 and not is_flat.all():
        is_flat &= ~np.eye(*s.layout.shape, dtype=bool).ravel()
    if is_flat.any():
        return [
            f"{s.layout.component(is_flat.argmax())}All the leave-one-out values agree, so the "
            "standard error is 0. The data are constant, or the statistic ignores any one row."
        ]
    if is_unsmooth(s, samples):
        return [
            "The leave-one-out values take only a few distinct values, as they do for a median, "
            "so the jackknife cannot be trusted here. Use ck.bootstrap."
        ]
    values = np.concatenate(samples)
    return constant_sample_notes(s.data) + _constant_group_notes(s, values * len(values) ** 0.5)


def review_test(
    s: Statistic, null: Array, alternative: str, swappable: bool
) -> tuple[Array, Array, list[str]]:
    """The null values that count, how near to the estimate is a tie, and the warnings."""
    # Infinity is just extreme. A row's maximum is NaN if any of it is, and needs no copy.
    null, notes = drop_undefined(s, null, ~np.isnan(null.max(axis=1)))
    tolerance, lowest, highest = s.snap(null), null.min(axis=0), null.max(axis=0)
    if (lowest == s.estimate).all() and (highest == s.estimate).all():
        notes.append(
            "The statistic is the same on every resample, so the test can detect nothing. The "
            "data are constant, or the statistic does not suit this design."
        )
    elif len(null) > 9 and (lowest == highest).all():
        notes.append(
            "The data have no variation to resample, so the null distribution is a single point "
            "and the p-value means nothing."
        )
    elif alternative == "two-sided" and lowest.min() >= 0:
        notes += _distance_notes(s, swappable)
    return null, tolerance, [*s.data.notes, *notes]


def words(s: Statistic) -> str:
    """What the statistic said when it failed, as a sentence to add to a message."""
    said = [f" It raised {type(e).__name__}: {str(e)[:200].rstrip('.')}." for e in s.failures]
    s.failures.clear()
    return "".join(said)


def drop_undefined(
    s: Statistic, values: Array, defined: Any, what: str = "The statistic"
) -> tuple[Array, list[str]]:
    """Leave out the resamples on which the statistic has no value, and say so."""
    total, kept = len(values), np.count_nonzero(defined)
    if kept == total:
        return values, []
    count = f"{what} is undefined on {total - kept:,} of {total:,} resamples."
    why = "A resample repeats some rows and lacks others, and the statistic has to allow for that."
    if s.failures and kept < total / 2:
        s.failures[0].add_note(f"{count} {why}")
        raise s.failures.pop()
    if kept < 2:
        raise ValueError(f"{count} {why}")
    advice = words(s)
    is_absent = ~np.isfinite(values[~defined][:1000]).all(axis=0)
    if not advice and not is_absent.all():
        advice = (
            f" The values that were missing are those for {listed(s.layout.labels[is_absent])}."
        )
        if s.layout.axes:
            advice += " Give a level that is absent a value: .reindex(levels, fill_value=0)."
    if advice:
        advice += " If a rare group is sometimes absent, scheme=ck.Strata(groups) keeps it in."
    return values[defined], [
        f"{count} They are left out, so the result describes only the others.{advice}"
    ]


def order_notes(s: Statistic, theta_star: Array | None = None, in_test: bool = False) -> list[str]:
    if s.ignores_order:
        return []
    if len(s.data.parts) == 1 and needs_all_rows(s):
        if _looks_like_residuals(s, theta_star):
            return []
        return [
            "The statistic matches the rows by position with values from outside the data, and "
            "resampling breaks that match. Unless the data are residuals, pass those values too: "
            "as a column, or in a tuple with paired=True."
        ]
    pairs = 'use permutation_test with design="association"' if in_test else "pass paired=True"
    advice = f"If the rows of the samples belong together, {pairs}. "
    return [
        "The statistic changes when the rows are shuffled, so it uses their order or pairing (or "
        "is itself random), which independent draws destroy. "
        f"{advice if len(s.data.samples) > 1 else ''}"
        "For a time series, use bootstrap with scheme=ck.Blocks(length)."
    ]


def _looks_like_residuals(s: Statistic, theta_star: Array | None) -> bool:
    """They centre on 0, and shuffling them leaves the replicates centred on the estimate."""
    columns = [np.asarray(column.values) for column in islice(s.data.columns(), MOST_COLUMNS)]
    if not all(
        x.dtype.kind == "f" and abs(x.mean()) <= 3 * x.std() / len(x) ** 0.5 for x in columns
    ):
        return False
    if theta_star is None:
        return True
    return bool((np.abs(theta_star.mean(axis=0) - s.estimate) <= theta_star.std(axis=0)).all())


def constant_sample_notes(data: Data) -> list[str]:
    """One of several samples with no spread, such as an arm of a trial with no events."""
    if len(data.sizes) == 1:
        return []
    is_constant = [True] * len(data.sizes)
    for column in data.columns():
        values = np.asarray(column.values)
        is_constant[column.part] = is_constant[column.part] and (values == values[0]).all()
        if not any(is_constant):
            break
    if all(is_constant) or not any(is_constant):
        return []
    k = is_constant.index(True)
    return [
        f"All {data.sizes[k]:,} values in sample {k + 1} are the same. {USE_A_PERMUTATION_TEST}"
    ]


def _constant_group_notes(s: Statistic, theta_star: Array) -> list[str]:
    """The same, where the arms are groups in one long table."""
    if s.shortcut or len(s.data.sizes) > 1 or (s.data.is_vectors and len(s.data.parts) == 1):
        return []
    se = theta_star.std(axis=0)
    few = [(c, *_levels(c)) for c in islice(s.data.columns(), MOST_COLUMNS)]
    few = [(column, codes, levels) for column, codes, levels in few if 1 < len(levels) <= 10]
    # An outcome is likelier to be numbers than text, and to come after the groups.
    outcomes = [found for found in reversed(few) if len(found[2]) == 2]
    for outcome, events, _ in sorted(outcomes, key=lambda found: found[2].dtype.kind not in "biuf"):
        for _, codes, levels in few:
            sizes, counts = np.bincount(codes), np.bincount(codes, events)
            is_constant = (counts == 0) | (counts == sizes)
            for level in [] if is_constant.all() else np.flatnonzero(is_constant & (sizes > 1)):
                # It matters if one different outcome there would move the estimate by much.
                rows, row = np.arange(len(codes)), np.argmax(codes == level)
                rows[row] = np.argmax(events != events[row])
                changed = with_values(s.data.copy(), [(outcome, outcome.values.take(rows))])
                if (np.abs(s.tried_on([changed])[0] - s.estimate) > se).any():
                    return [
                        f"All {sizes[level]:,} rows of the group {listed(levels[[level]])} have "
                        f"the same outcome{_named(outcome)}. {USE_A_PERMUTATION_TEST}"
                    ]
    return []


def _named(column: Column) -> str:
    return "" if column.name is None else f" in column {column.name!r}"


def _levels(column: Column) -> tuple[Array, pd.Index]:
    try:
        codes, levels = pd.factorize(column.values, sort=True)
    except TypeError:  # cells that cannot be hashed or ordered
        return np.zeros(len(column.values), int), pd.Index([None])
    return codes, pd.Index(levels)


def _distance_notes(s: Statistic, swappable: bool) -> list[str]:
    """A distance is unchanged when the effect is turned round."""
    distance = (
        "it is never negative and has no direction, so only large values speak against the null. "
        'Use alternative="greater".'
    )
    if s.shortcut:
        is_distance = s.function in (statistics.anova_f, statistics.generalized_correlation)
        return [f"The statistic is a distance: {distance}"] * is_distance
    trials = [s.data.copy(), *s.some_resamples(3)]
    plain = s.tried_on(Data(parts).copy() for parts in trials)
    for mirror in [_swapped] * (swappable and len(s.data.parts) > 1) + [_reversed]:
        try:
            mirrored = s.tried_on(mirror(Data(parts).copy(), swappable) for parts in trials)
        except (TypeError, ValueError):
            continue
        if np.isfinite(mirrored[0]).all():
            is_same = s.agrees(mirrored, plain) | ~np.isfinite(plain + mirrored).all(axis=1)
            return [f"The statistic is a distance: {distance}"] * bool(is_same.all())
    return [
        "The statistic is never negative, and could not be tried with the effect turned round. If "
        f"it is a distance, such as F or chi-squared, {distance}"
    ]


def _swapped(parts: Parts, swappable: bool) -> Parts:
    return parts[1], parts[0], *parts[2:]


def _reversed(parts: Parts, swappable: bool) -> Parts:
    """Negate one sample, or else turn round the column that is most like labels."""
    if len(parts) == 1:
        return (-parts[0],)
    columns = list(islice(Data(parts).columns(), MOST_COLUMNS))
    if swappable:
        return with_values(parts, [(c, -c.values) for c in columns if c.values.dtype.kind == "f"])
    column = min(reversed(columns), key=lambda found: len(_levels(found)[1]))
    codes, levels = _levels(column)
    if column.values.dtype.kind in "iuf":
        return with_values(parts, [(column, levels.max() - column.values + levels.min())])
    return with_values(parts, [(column, levels.take(codes - 1))])
