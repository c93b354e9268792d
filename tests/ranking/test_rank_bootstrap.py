import pickle
import tracemalloc
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import coursekit as ck
from coursekit.engine.shortcuts import shortcut_for
from tests.cases import Z, assert_digits, unrecognised

SCHOOLS = ck.load("schools").groupby("school")["score"]
SMALL = {"a": [0.0, 1, 3], "b": [1.0, 2, 2], "c": [0.0, 0, 4]}
B = 20_000


def exact_distribution(outcomes):
    """Rank probabilities, ties shared equally, from equally likely rows of the statistic."""
    outcomes = np.round(outcomes, 9)
    best, worst = (stats.rankdata(-outcomes, way, axis=1)[..., None] for way in ("min", "max"))
    places = np.arange(1, outcomes.shape[1] + 1)
    return (((best <= places) & (places <= worst)) / (worst - best + 1)).mean(axis=0)


def assert_shares(found, exact, count=B):
    assert (abs(np.asarray(found) - exact) <= Z * np.sqrt(exact * (1 - exact) / count) + 1e-9).all()


@pytest.mark.parametrize("track", [None, ["c", "a"], "b"])
@pytest.mark.parametrize("m", [2, 3])
@pytest.mark.parametrize("components", ["independent", "synchronous"])
@pytest.mark.parametrize("statistic", [np.mean, np.median, np.std, unrecognised(np.sum)])
def test_against_every_resample(statistic, components, m, track):
    each = [[statistic(np.array(r)) for r in product(x, repeat=m)] for x in SMALL.values()]
    outcomes = list(product(*each)) if components == "independent" else np.transpose(each)
    exact = pd.DataFrame(exact_distribution(np.array(outcomes)), list(SMALL))
    r = ck.rank_bootstrap(
        SMALL, statistic, m=m, components=components, track=track, n_resamples=4000, rng=1
    )
    assert_shares(r.distribution(), exact.loc[r.replicates.columns].to_numpy(), 4000)


@pytest.mark.parametrize("track", [None, ["a"], ["a", "b"]])
def test_conditional_ranks_hold_the_item_still(track):
    groups = {"a": [0.0, 2], "b": [1.0, 1, 4], "c": [0.0, 1, 2], "d": [1.0, 1]}
    others = [[np.mean(r) for r in product(x, repeat=len(x))] for x in list(groups.values())[1:]]
    exact = exact_distribution(np.array(list(product([1.0], *others))))[0]
    r = ck.rank_bootstrap(groups, track=track, n_resamples=B, rng=1)
    assert_shares(np.bincount(r._conditional()[:, 0], minlength=5)[1:] / B, exact)
    expected = 1 + np.searchsorted(exact.cumsum(), [0.25, 0.75])
    assert list(r.conditional_intervals(0.5).loc["a", ["low", "high"]]) == list(expected)


@pytest.mark.parametrize("components", ["independent", "synchronous"])
@pytest.mark.parametrize("statistic", [ck.generalized_correlation, lambda x, y: x @ y])
def test_each_column_is_resampled_with_the_response(statistic, components):
    table, y = np.array([[1.0, 3], [2, 3], [2, 1], [5, 0]]), np.array([0.0, 1, 3, 2])
    rows = [list(r) for r in product(range(4), repeat=4)]
    each = [[statistic(x[r], y[r]) for r in rows] for x in table.T]
    outcomes = list(product(*each)) if components == "independent" else np.transpose(each)
    r = ck.rank_bootstrap(table, statistic, response=y, components=components, n_resamples=B, rng=1)
    assert_shares(r.distribution(), exact_distribution(np.array(outcomes)))


@pytest.mark.parametrize("m", [None, 4])
def test_a_normal_model(m):
    groups = {"a": np.linspace(0, 2, 16) + 0.3, "b": np.linspace(0, 2, 16)}
    model = ck.Parametric(lambda x, rng: rng.normal(x.mean(), 1, len(x)))
    r = ck.rank_bootstrap(groups, scheme=model, m=m, n_resamples=B, rng=1)
    assert_shares(r.probability_top(1)["a"], stats.norm.cdf(0.3 / np.sqrt(2 / (m or 16))))


@pytest.mark.parametrize("track", [None, [0, 4]])
@pytest.mark.parametrize("sample", [[0, 1, 1, 0], [0.1] * 3])
def test_identical_items_take_each_rank_equally_often(sample, track):
    groups = {k: sample * (1 + k * (len(set(sample)) == 1)) for k in range(5)}
    r = ck.rank_bootstrap(groups, components="independent", track=track, n_resamples=B, rng=1)
    assert (r.ranks == 1).all()
    assert_shares(r.distribution(), 0.2)


@pytest.mark.filterwarnings("ignore:There is only one observation")
def test_schools():
    plain = ck.rank_bootstrap(SCHOOLS, n_resamples=B, rng=1).intervals()
    auto = ck.rank_bootstrap(SCHOOLS, m="auto", n_resamples=B, rng=1)
    assert auto.m_fraction == 0.317
    lengths = []
    for table, length, highs in [(plain, 19.5, [6, 5, 7]), (auto.intervals(), 31.4, [11, 8, 13])]:
        lengths.append((table["high"] - table["low"]).mean())
        assert lengths[-1] == pytest.approx(length, abs=0.25)
        assert (table.loc[[53, 6, 3], "low"] == 1).all()
        assert list(table.loc[[53, 6, 3], "high"]) == pytest.approx(highs, abs=1)
    assert lengths[1] / lengths[0] == pytest.approx(1.61, abs=0.02)


def squared_error(ranking, truth):
    return ((ranking.distribution().to_numpy() - truth) ** 2).sum()


def assert_mean(values, reference, reference_count):
    error = np.std(values, ddof=1) * np.sqrt(1 / len(values) + 1 / reference_count)
    assert abs(np.mean(values) - float(reference)) < 3 * error + 0.5 * 10.0 ** (2 - len(reference))


def test_figure_2():
    rng, truth = np.random.default_rng(1), np.kron(np.eye(2), np.full((5, 5), 0.2))
    tables = [rng.normal(np.repeat([1, 0], 5), size=(1000, 10)) for _ in range(60)]
    for m, reference in [(1000, "1.1"), (300, "0.4")]:
        runs = (ck.rank_bootstrap(t, m=m, n_resamples=500, rng=rng) for t in tables)
        assert_mean([squared_error(r, truth) for r in runs], reference, 60)


def test_figure_4():
    table = np.tile([[1.0], [-1]], (200, 5))
    table[:, 0] += 1 / 20  # one standard error
    table += np.random.default_rng(0).normal(0, 1e-4, table.shape)
    ranks = ck.rank_bootstrap(table, components="independent", n_resamples=B, rng=1).replicates[0]
    assert ranks.mean() == pytest.approx(1.96, abs=Z * (1.4 / B) ** 0.5 + 0.005)
    assert ranks.var() == pytest.approx(1.40, abs=Z * ((ranks - ranks.mean()) ** 2).sem() + 0.005)


@pytest.mark.parametrize(
    ("rho", "references"), [(0, ("1.78", "1.76")), (0.3, ("1.83", "1.45")), (0.6, ("2.07", "1.39"))]
)
def test_figure_7(rho, references):
    rng, theta = np.random.default_rng(1), 1 - np.arange(1, 201) / 199
    ranks = stats.rankdata(-rng.normal(theta, ((1 - rho) / 50) ** 0.5, (B, 200)), axis=1)
    truth = np.array([np.bincount(r, minlength=201)[1:] for r in ranks.T.astype(int)]) / B
    tables = [
        rng.normal(theta, (1 - rho) ** 0.5, (50, 200)) + rng.normal(0, rho**0.5, (50, 1))
        for _ in range(12)
    ]
    for components, reference in zip(["synchronous", "independent"], references, strict=True):
        # Monte Carlo noise adds p / B to this error. The references do not state their B, and
        # all six fit B = 1,000.
        runs = (
            ck.rank_bootstrap(t, components=components, n_resamples=1000, rng=rng) for t in tables
        )
        assert_mean([squared_error(r, truth) for r in runs], reference, 12)


def test_generalized_correlation():
    cars, rng = ck.load("cars"), np.random.default_rng(1)
    assert_digits(ck.generalized_correlation(cars["speed"] + 1e6, cars["distance"]), "0.820476")
    x = rng.choice([0.1, 0.7, 1.9, 2.0, 30.0], size=(500, 6))  # most have repeated points
    y = rng.choice([0.1, 0.3, 0.8], size=x.shape)
    expected = [
        np.polyval(np.polyfit(a, b, min(3, len(set(a)) - 1)), a).std() / b.std()
        if len(set(b)) > 1
        else 0
        for a, b in zip(x, y, strict=True)
    ]
    assert list(map(ck.generalized_correlation, x, y)) == pytest.approx(expected, abs=1e-7)
    quick = shortcut_for(ck.generalized_correlation).on_rows(x, y)
    assert quick == pytest.approx(expected, abs=1e-7)


def test_leukemia_by_absolute_correlation():
    genes = ck.load("leukemia")
    aml = genes.pop("aml")
    r = ck.rank_bootstrap(
        genes, lambda x, y: abs(ck.correlation(x, y)), response=aml, n_resamples=2, rng=1
    )
    assert list(r.ranks.nsmallest(4).index) == ["M27891_at", "D88422_at", "X95735_at", "M23197_at"]


@given(st.integers(2, 9), st.integers(2, 9), st.integers(0, 2**32), st.booleans())
def test_ranks_form_a_permutation(n, p, seed, ascending):
    table = np.random.default_rng(seed).integers(3, size=(n, p))
    r = ck.rank_bootstrap(table, ascending=ascending, n_resamples=40, rng=seed)
    assert (np.sort(r.replicates, axis=1) == np.arange(1, p + 1)).all()
    assert list(r.ranks) == list(stats.rankdata(table.sum(0) * (1 if ascending else -1), "min"))
    assert r.probability_top(2).sum() == pytest.approx(2)
    spellings = [pd.DataFrame(table).astype("Int64"), dict(enumerate(table.T.tolist()))]
    for data in spellings:
        again = ck.rank_bootstrap(data, ascending=ascending, n_resamples=40, rng=seed)
        assert (again.replicates.to_numpy() == r.replicates.to_numpy()).all()


def test_auto_without_a_formula_bootstraps_its_standard_errors():
    table = np.random.default_rng(1).normal(np.arange(20) / 30, size=(60, 20))
    by_formula, by_pilot = (
        ck.rank_bootstrap(table, f, m="auto", n_resamples=2, rng=1).m_fraction
        for f in (np.mean, np.sum)
    )
    assert by_pilot == pytest.approx(by_formula, abs=0.02)


@pytest.mark.parametrize("track", [None, ["a"]])
def test_a_result_survives_pickling(track):
    r = ck.rank_bootstrap(SMALL, track=track, rng=1)
    assert pickle.loads(pickle.dumps(r)).conditional_intervals().equals(r.conditional_intervals())


def test_tiny_groups_are_named():
    with pytest.warns(ck.ResamplingWarning, match="'lone'. So few data understate"):
        ck.rank_bootstrap({**SMALL, "lone": [2]})
    with pytest.warns(ck.ResamplingWarning, match=r"resample for these items: 48\."):
        ck.rank_bootstrap(SCHOOLS, m=0.317, n_resamples=9)


def test_an_undefined_statistic_is_ranked_last_and_reported():
    table = pd.DataFrame({"flat": [1, 1, 1, 1, 2.0], "fine": [1, 2, 3, 4, 5.0]})
    with pytest.warns(ck.ResamplingWarning, match="undefined.*'flat'"):
        r = ck.rank_bootstrap(table, lambda x: x.std() / x.std() + x.mean(), ascending=True, rng=1)
    assert r.probability_top(1)["flat"] < 1 - 0.8**5 + 0.05


@pytest.mark.parametrize(("components", "b"), [("independent", 4), ("synchronous", 3)])
@pytest.mark.filterwarnings("ignore:The items were scored on different rows")
def test_missing_values_are_dropped_on_request(components, b):
    table = pd.DataFrame({"a": [1, 3, None], "b": [2, 4, 6]})
    with pytest.warns(ck.ResamplingWarning, match="Dropped"):
        r = ck.rank_bootstrap(table, missing="drop", components=components)
    assert list(r.estimates) == [2, b]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ({**SMALL, "d": [1, None]}, {}, "missing value in item 'd'"),
        (pd.DataFrame({"a": [1, 2], "b": [1, np.inf]}), {}, "infinite value in item 'b'"),
        (pd.DataFrame({"a": [1, 2], "b": ["x", "y"]}), {}, "text in item 'b'"),
        (pd.DataFrame([[1, 2, 3]] * 2, columns=list("aba")), {}, "'a' is used twice"),
        ({**SMALL, "d": []}, {}, "no observations for 'd'"),
        ({"a": [1, 2]}, {}, "at least two items"),
        ([[1, 2], [3, 4]], {}, "dict of name to sample"),
        (ck.load("mouse").groupby("group"), {}, "Pick a column"),
        (pd.Series([1, 2, 3]).groupby(["a", "b", None]), {}, "group is missing in 1"),
        ({**SMALL, "d": [1, 2]}, {"components": "synchronous"}, "'d' has 2"),
        ({**SMALL, "d": [1, 2]}, {"m": 3}, "m=3 is more than.*'d'"),
        (SMALL, {"m": 1.5}, "m must be"),
        (SMALL, {"m": 0}, "m must be"),
        (SMALL, {"track": ["z"]}, "'z'"),
        (SMALL, {"response": [1, 2], "statistic": ck.correlation}, "2 values, but item 'a' has 3"),
        (SMALL, {"response": [1, 2, 3]}, r"statistic\(column, y\)"),
        (SMALL, {"statistic": ck.correlation}, "response=y"),
        (SMALL, {"statistic": np.sort}, "one number"),
        (SMALL, {"statistic": lambda x: 1 / x[0]}, "not a finite number for 'a', 'c'"),
        (np.ones((2, 10**5)), {}, "track="),
    ],
)
def test_errors_name_the_item(data, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ck.rank_bootstrap(data, **options)


def test_tracking_a_mapped_table_takes_little_memory(tmp_path):
    table = np.lib.format.open_memmap(tmp_path / "t.npy", "w+", np.float32, (10, 40_000))
    table[:] = np.random.default_rng(1).normal(size=table.shape)
    tracemalloc.start()
    r = ck.rank_bootstrap(table, track=[0, 1], n_resamples=500, rng=1, n_jobs=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert r.replicates.shape == (500, 2)
    assert peak < 500 * 40_000 * 8 / 4


@pytest.mark.parametrize("p", [10, 65, 3000])
@pytest.mark.parametrize("draw", [ck.RankResult.plot, ck.RankResult.plot_distribution])
def test_names_in_plots_never_overlap(draw, p):
    names = [rf"$5 to \bad ${k}" for k in range(p)]
    table = pd.DataFrame(np.random.default_rng(1).normal(size=(5, p)), columns=names)
    ax = draw(ck.rank_bootstrap(table, n_resamples=50, rng=1))
    ax.figure.canvas.draw()
    boxes = [label.get_window_extent() for label in ax.get_yticklabels()]
    assert len(boxes) == p or (p > 65 and len(boxes) > 10)
    assert all(lower.y1 <= upper.y0 + 1 for upper, lower in zip(boxes, boxes[1:], strict=False))
    plt.close(ax.figure)
