"""A coverage study gives the same ends and warnings, be its samples side by side or alone."""

import warnings
from functools import partial

import numpy as np
import pytest

import coursekit as ck
from coursekit.engine import side_by_side
from coursekit.resampling import coverage as module

REFILLED = np.empty(12)


def skewed(n, rng):
    return rng.exponential(size=n)


def two(n, rng):
    return skewed(n, rng), skewed(n + 3, rng)


def pairs(n, rng):
    return skewed(n, rng), skewed(n, rng)


def events(n, rng):
    return rng.random(n) < 0.2, rng.random(n) < 0.3


STUDIES = {
    "mean": (skewed, np.mean, {}),
    "several blocks": (skewed, np.std, {"n": 600, "n_resamples": 599}),
    "median": (skewed, np.median, {}),
    "quantile": (skewed, partial(np.quantile, q=0.8), {}),
    "edge": (skewed, np.max, {}),
    "few resamples": (skewed, np.var, {"n_resamples": 99}),
    "counts": (lambda n, rng: rng.poisson(1, n), np.mean, {"n": 200}),
    "tied median": (lambda n, rng: rng.poisson(3, n), np.median, {}),
    "constant": (lambda n, rng: rng.random(n) < 0.1, np.mean, {}),
    "offset": (lambda n, rng: 1e12 + skewed(n, rng), np.var, {}),
    "float32": (lambda n, rng: skewed(n, rng).round(1).astype("f4"), np.mean, {}),
    "random size": (lambda n, rng: skewed(n + rng.integers(2), rng), np.mean, {}),
    "refilled": (lambda n, rng: rng.random(out=REFILLED), np.mean, {}),
    "gaps": (lambda n, rng: rng.choice([*range(20), np.nan], n), np.mean, {"missing": "drop"}),
    "two samples": (two, ck.welch_t, {}),
    "paired": (pairs, ck.ratio_of_means, {"paired": True}),
    "correlation": (pairs, ck.correlation, {"paired": True}),
    "undefined": (pairs, ck.correlation, {"paired": True, "n": 5}),
    "a constant arm": (events, ck.mean_difference, {}),
}


def study(population, statistic, options):
    methods = ["bca", "percentile", "basic", "normal", "expanded"]
    usual = {"n": 12, "methods": methods, "n_simulations": 70, "n_resamples": 399, "rng": 1}
    with warnings.catch_warnings(record=True, action="always") as record:
        found = ck.coverage(population, statistic, 1, **usual | options)
    return found.to_numpy(), [str(warning.message) for warning in record]


@pytest.mark.parametrize("case", STUDIES.values(), ids=STUDIES)
def test_together_is_the_same_as_alone(case, monkeypatch):
    together, warned = study(*case)
    monkeypatch.setattr(side_by_side, "is_worth_it", lambda *_: False)
    alone, expected = study(*case)
    assert together == pytest.approx(alone, rel=1e-9)
    assert warned == expected


@pytest.mark.parametrize("name", ["mean", "median", "edge", "counts", "two samples", "correlation"])
def test_ordinary_studies_do_go_side_by_side(name, monkeypatch):
    calls = []
    monkeypatch.setattr(
        module, "bootstrap", lambda *a, **k: calls.append(1) or ck.bootstrap(*a, **k)
    )
    study(*STUDIES[name])
    assert len(calls) < 15


def test_an_error_names_its_own_simulation():
    samples = iter([np.arange(12.0)] * 5 + [np.full(12, np.nan)] * 65)
    with pytest.raises(ValueError, match="12 missing values") as caught:
        study(lambda n, rng: next(samples), np.mean, {})
    assert "simulation 6," in caught.value.__notes__[0]


def test_unpaired_samples_have_no_correlation():
    with pytest.raises(ValueError, match="paired=True"):
        study(pairs, ck.correlation, {})
