"""Measure how often intervals catch a truth that is known."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from coursekit.engine.first_call import require_scalar
from coursekit.engine.interval_report import read_methods
from coursekit.engine.jobs import Seed
from coursekit.engine.study import Study
from coursekit.inputs.functions import Function
from coursekit.options import Rng, check_level, check_number
from coursekit.resampling.bootstrap import bootstrap
from coursekit.schemes.scheme import Scheme, check_scheme


def coverage(
    population: Callable[[Any, np.random.Generator], Any],
    statistic: Function,
    truth: float,
    *,
    n: Any,
    methods: str | Sequence[str] | None = None,
    level: float = 0.95,
    n_simulations: int = 1000,
    n_resamples: int = 1999,
    scheme: Scheme | None = None,
    se: Function | None = None,
    n_inner: int | None = None,
    paired: bool = False,
    missing: str = "raise",
    rng: Rng = None,
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """Draw many samples from a population, bootstrap each, and count the intervals that cover.

    Parameters
    ----------
    population : callable
        ``population(n, rng)`` returns data, in any form that `bootstrap` takes.
    statistic : callable
        Returns one number.
    truth : float
        The population's value of what the statistic estimates.
    n : int, or a tuple of them
        Passed to `population`.
    methods : str or list of str, optional
        By default, those of "normal", "basic", "percentile" and "bca" that the scheme offers.
    n_simulations : int
        How many samples to draw. Every method sees the same ones.
    level, se, n_inner
        As in `BootstrapResult.interval`.
    n_resamples, scheme, paired, missing, rng, n_jobs
        As in `bootstrap`.

    Returns
    -------
    DataFrame
        Indexed by method. `coverage` is the share of intervals that hold the truth, `too_low` the
        share that lie wholly below it, and `too_high` the share wholly above. `monte_carlo_error`
        is sqrt(coverage (1 - coverage) / n_simulations). `mean_width` is the mean of high - low.

    Examples
    --------
    >>> study = ck.coverage(lambda n, rng: rng.exponential(size=n), np.mean, 1, n=20, rng=1)
    >>> float(round(study.loc["percentile", "coverage"], 1))
    0.9
    """
    study = Study(population, n, n_simulations, rng, n_jobs)
    truth, level = check_number("truth", truth), check_level(level)
    chosen = read_methods(methods, check_scheme(scheme), se, n_inner)
    how: dict[str, Any] = {"paired": paired, "scheme": scheme, "missing": missing}

    def analyse(sample: Any, function: Function, seed: Seed) -> list[tuple[float, float]]:
        b = bootstrap(sample, function, n_resamples=n_resamples, rng=seed, **how)
        if function is statistic:  # and not the engine's, which takes many samples at once
            require_scalar(b.name, b.estimate, "A coverage study")
        return [b.interval(method, level, **options) for method, options in chosen.items()]

    # Each sample is population(n, rng). It has a row here, and each method has a column.
    low, high = study.run(analyse, statistic, scheme, chosen, n_resamples)

    covered = ((low <= truth) & (truth <= high)).mean(axis=0)
    columns = {
        "coverage": covered,
        "too_low": (high < truth).mean(axis=0),
        "too_high": (low > truth).mean(axis=0),
        "mean_width": (high - low).mean(axis=0),
        "monte_carlo_error": np.sqrt(covered * (1 - covered) / len(low)),
    }
    return pd.DataFrame(columns, index=pd.Index(list(chosen), name="method"))
