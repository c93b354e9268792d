"""Time coursekit against its peers: `python -m benchmarks.peers [rows]`.

Needs the `benchmark` extra. The contenders take turns on the same data in one process, and each
time is a median. Every run's answer must agree with ours within Monte Carlo error.
"""

import platform
import sys
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from time import perf_counter
from typing import Any

import bootstrap_ci
import bootstrapx
import numpy as np
import pandas as pd
import resample.bootstrap
import resample.permutation
import tsbootstrap
from arch.bootstrap import CircularBlockBootstrap, IIDBootstrap, IndependentSamplesBootstrap
from scipy import stats

import coursekit as ck
from benchmarks.race import HEADER, Row, Run, race

B = 9999
BATCHES = (16, 64, 256)
PACKAGES = [
    "numpy",
    "scipy",
    "pandas",
    "arch",
    "resample",
    "tsbootstrap",
    "bootstrapx-lib",
    "bootstrap-ci",
]


def rerun_error(ours: Run) -> Any:
    """Over reruns, since the end of a median's interval moves in jumps."""
    return np.std([ours(100 + k) for k in range(12)], axis=0)


def bca_row(
    name: str,
    target: float,
    data: tuple[Any, ...],
    statistic: Callable[..., Any],
    with_axis: Callable[..., Any] | None,
    count: int = B,
    loops: bool = True,
) -> Row:
    def ours(seed: int) -> Any:
        return ck.bootstrap(data, statistic, n_resamples=count, rng=seed).interval()

    def scipy(batch: int | None) -> Run:
        options = {"n_resamples": count, "batch": batch, "vectorized": bool(with_axis)}
        function = with_axis or statistic
        return lambda seed: stats.bootstrap(data, function, rng=seed, **options).confidence_interval

    def arch(seed: int) -> Any:
        kind = IIDBootstrap if len(data) == 1 else IndependentSamplesBootstrap
        return kind(*data, seed=seed).conf_int(statistic, count, method="bca").ravel()

    def hep(seed: int) -> Any:
        return resample.bootstrap.confidence_interval(
            statistic, data[0], ci_method="bca", size=count, random_state=seed
        )

    # At its default, SciPy's jackknife of 100,000 values would take 80 GB.
    batches = (None, *BATCHES) if len(data[0]) < 50_000 else BATCHES[:1]
    peers = {f"scipy, batch={batch}": scipy(batch) for batch in batches}
    if loops and len(data) == 1:  # neither has BCa for independent samples of unequal size
        peers |= {"arch": arch, "resample": hep}
    return Row(name, target, ours, peers, rerun_error(ours))


def axis_row(name: str, x: Any, function: Callable[..., Any]) -> Row:
    """The peers that call a function once for each resample are far behind SciPy here."""
    return bca_row(f"BCa of {name}, n = 100", 1, (x,), function, function, loops=False)


def axis_test_row(x: Any, y: Any) -> Row:
    def trimmed_difference(a: Any, b: Any, axis: int = 0) -> Any:
        return stats.trim_mean(a, 0.1, axis=axis) - stats.trim_mean(b, 0.1, axis=axis)

    def ours(seed: int) -> Any:
        return ck.permutation_test((x, y), trimmed_difference, rng=seed).pvalue

    def scipy(batch: int | None) -> Run:
        test = partial(stats.permutation_test, (x, y), trimmed_difference, batch=batch)
        return lambda seed: test(rng=seed).pvalue

    peers = {f"scipy, batch={batch}": scipy(batch) for batch in (None, *BATCHES)}
    name = "permutation test of a function with `axis`, 50 + 50"
    return Row(name, 1, ours, peers, rerun_error(ours))


def replicates_row(
    name: str, target: float, x: Any, statistic: Any, reducer: Any, length: int | None = None
) -> Row:
    """Only the replicates are drawn, and the answer is their standard deviation."""
    scheme = ck.Blocks(length) if length else None
    method = tsbootstrap.CircularBlock(block_length=length) if length else tsbootstrap.IID()

    def ours(seed: int) -> Any:
        return ck.bootstrap(x, statistic, scheme=scheme, rng=seed).standard_error

    def compiled(seed: int) -> Any:
        options = {"method": method, "statistic": reducer, "n_bootstraps": B, "random_state": seed}
        return tsbootstrap.bootstrap_reduce(x, backend="compiled", **options).statistics.std()

    def arch(seed: int) -> Any:
        kind = partial(CircularBlockBootstrap, length) if length else IIDBootstrap
        return kind(x, seed=seed).apply(statistic, B).std()

    peers = {"tsbootstrap": compiled, "arch": arch}
    return Row(name, target, ours, peers, rerun_error(ours), ("tsbootstrap",))


def cluster_row() -> Row:
    pupils = ck.load("schools")
    score, school = pupils["score"].to_numpy(), pupils["school"].to_numpy()

    def ours(seed: int) -> Any:
        return ck.bootstrap(score, np.mean, scheme=ck.Clusters(school), rng=seed).standard_error

    def peer(seed: int) -> Any:
        options = {"method": "cluster", "cluster_ids": school, "random_state": seed}
        return bootstrapx.bootstrap(score, np.mean, **options).standard_error

    name, peers = "mean under `Clusters`, `schools`", {"bootstrapx": peer}
    return Row(name, 30, ours, peers, rerun_error(ours), ("bootstrapx",))


def table_row(table: pd.DataFrame) -> Row:
    def ratio(t: pd.DataFrame) -> float:
        return float(t["a"].mean() / t["b"].mean())

    def ours(seed: int) -> Any:
        return ck.bootstrap(table, ratio, rng=seed).standard_error

    def loop(seed: int) -> Any:
        rng, n = np.random.default_rng(seed), len(table)
        return np.std([ratio(table.iloc[rng.integers(n, size=n)]) for _ in range(B)])

    name = "a function of a DataFrame of 200 rows"
    return Row(name, 1.2, ours, {"pandas loop": loop}, ours(0) / (2 * B) ** 0.5)


def double_row(x: Any) -> Row:
    def ours(seed: int) -> Any:
        b = ck.bootstrap(x, np.mean, n_resamples=1000, rng=seed)
        return b.interval("double", level=0.9, n_inner=1000)

    def peer(seed: int) -> Any:
        study = bootstrap_ci.Bootstrap(x, np.mean, use_jit=True)
        # Two one-sided bounds, since its side="two" makes the two levels symmetric.
        options = {"side": "one", "method": "double", "nr_bootstrap_samples": 1000}
        return study.ci([0.05, 0.95], seed=seed, **options)

    name, peers = "double bootstrap of a mean, n = 32, 1,000 x 1,000", {"bootstrap-ci": peer}
    return Row(name, 2, ours, peers, rerun_error(ours), ("bootstrap-ci",))


def permutation_row(x: Any, y: Any) -> Row:
    def difference(a: Any, b: Any, axis: int = 0) -> Any:
        return a.mean(axis) - b.mean(axis)

    def scipy(batch: int | None) -> Run:
        return lambda seed: stats.permutation_test((x, y), difference, batch=batch, rng=seed).pvalue

    peers = {f"scipy, batch={batch}": scipy(batch) for batch in (None, *BATCHES)}
    peers["resample"] = lambda seed: (
        (
            resample.permutation.same_population(
                difference, x, y, transform=np.abs, random_state=seed
            )
        ).pvalue
    )
    return Row(
        "permutation test, 500 + 500",
        2.5,
        lambda seed: ck.permutation_test((x, y), rng=seed).pvalue,
        peers,
        ck.permutation_test((x, y), rng=0).monte_carlo_error,
    )


def rank_row(table: Any) -> Row:
    (n, p), count = table.shape, 1000

    def loop(seed: int) -> Any:
        rng, ranks = np.random.default_rng(seed), np.empty((count, p), dtype=np.int32)
        for row in ranks:
            means = np.take_along_axis(table, rng.integers(n, size=(n, p)), axis=0).mean(axis=0)
            row[np.argsort(-means)] = np.arange(1, p + 1)
        return ranks[:, :10].mean(axis=0)

    def first_ten(seed: int) -> Any:
        return ck.rank_bootstrap(table, n_resamples=count, rng=seed).replicates.to_numpy()[:, :10]

    error = first_ten(0).std(axis=0) / count**0.5
    name = "rank bootstrap, 30 x 6,319, B = 1,000"
    return Row(name, 5, lambda seed: first_ten(seed).mean(axis=0), {"numpy loop": loop}, error)


def coverage_row() -> Row:
    def ours(seed: int) -> Any:
        options: dict[str, Any] = {"n": 20, "methods": ["percentile", "bca"], "rng": seed}
        return ck.coverage(lambda n, g: g.exponential(size=n), np.mean, 1, **options)["coverage"]

    def loop(seed: int) -> Any:
        rng, hits = np.random.default_rng(seed), []
        for x in rng.exponential(size=(1000, 20)):
            first = stats.bootstrap((x,), np.mean, n_resamples=1999, method="percentile", rng=rng)
            second = stats.bootstrap((x,), np.mean, n_resamples=0, bootstrap_result=first)
            ends = first.confidence_interval, second.confidence_interval
            hits.append([low <= 1 <= high for low, high in ends])
        return np.mean(hits, axis=0)

    return Row("coverage, 1,000 simulations", 3, ours, {"scipy loop": loop}, (0.09 / 1000) ** 0.5)


def rows() -> list[Callable[[], Row]]:
    rng = np.random.default_rng(0)
    x, large = rng.exponential(size=1000), rng.exponential(size=100_000)
    trial = ck.from_counts(104, 11037), ck.from_counts(189, 11034)

    def ratio(a: Any, b: Any, axis: int = 0) -> Any:
        return a.mean(axis) / b.mean(axis)

    def variation(v: Any, axis: int = 0) -> Any:
        return v.std(axis=axis) / v.mean(axis=axis)

    trimmed, top_tenth = partial(stats.trim_mean, proportiontocut=0.1), partial(np.quantile, q=0.9)
    return [
        lambda: bca_row("BCa of `np.mean`, n = 1,000", 1.5, (x,), np.mean, np.mean),
        lambda: bca_row("BCa of `np.median`, n = 1,000", 50, (x,), np.median, np.median),
        lambda: bca_row(
            "BCa of aspirin, `ck.ratio_of_means`", 200, trial, ck.ratio_of_means, ratio
        ),
        lambda: bca_row(
            "the same with a lambda", 5, trial, lambda a, b: a.mean() / b.mean(), ratio
        ),
        lambda: bca_row(
            "BCa of `np.mean`, n = 100,000, B = 1,999", 40, (large,), np.mean, np.mean, 1999
        ),
        lambda: permutation_row(x[:500], x[500:]),
        lambda: bca_row(
            "BCa of a lambda, n = 100", 1, (x[:100],), lambda v: v.std() / v.mean(), None
        ),
        lambda: rank_row(rng.normal(rng.normal(size=6319), size=(30, 6319))),
        coverage_row,
        lambda: axis_row("SciPy's `trim_mean`", x[:100], trimmed),
        lambda: axis_row("SciPy's `skew`", x[:100], stats.skew),
        lambda: axis_row("SciPy's `iqr`", x[:100], stats.iqr),
        lambda: axis_row("a function with `axis`", x[:100], variation),
        lambda: axis_test_row(x[:50], x[50:100]),
        lambda: replicates_row("a quantile, n = 1,000", 20, x, top_tenth, ("quantile", 0.9)),
        lambda: replicates_row("mean under `Blocks(10)`, n = 1,000", 2, x, np.mean, "mean", 10),
        cluster_row,
        lambda: replicates_row("mean, n = 1,000, replicates only", 1.2, x, np.mean, "mean"),
        lambda: table_row(pd.DataFrame(x[:600].reshape(200, 3), columns=["a", "b", "c"])),
        lambda: double_row(x[:32]),
    ]


def random_bits_floor() -> float:
    """Seconds for one core to make the 16 bits behind each of the first row's draws."""
    bits, started = np.random.SFC64(0), perf_counter()
    for _ in range(10 * 99):
        bits.random_raw(101 * 1000 // 4)
    return (perf_counter() - started) / 10


def main(chosen: list[str]) -> None:
    packages = ", ".join(f"{name} {version(name)}" for name in PACKAGES)
    print(f"Python {platform.python_version()}, {packages}\n\n{HEADER}")
    for number, make in enumerate(rows(), start=1):
        if not chosen or str(number) in chosen:
            print(race(make()), flush=True)
    print(f"\nThe first row's random bits alone take {1000 * random_bits_floor():.1f} ms.")


if __name__ == "__main__":
    main(sys.argv[1:])
