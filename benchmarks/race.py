"""Time contenders side by side, and check that their answers agree."""

import gc
import statistics
import sys
import tracemalloc
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from time import perf_counter
from typing import Any

import numpy as np

ROUNDS, SECONDS_FOR_EACH = 21, 5  # a slow contender gets fewer rounds, and at least one
Z = 5  # hundreds of comparisons are made
Run = Callable[[int], Any]  # from a seed to the answer
HEADER = """\
| Job | Ours (ms) | Fastest peer (ms) | Ratio | Target | Peak MB, ours / peer | JIT's first call |
|---|--:|--:|--:|--:|--:|--:|"""


@dataclass
class Row:
    name: str
    target: float
    ours: Run
    peers: Mapping[str, Run]
    error: Any  # the Monte Carlo standard error of one answer
    compiled: tuple[str, ...] = ()  # the peers that use a JIT, and are warmed up first


def race(row: Row) -> str:
    runs = {"ours": row.ours, **row.peers}
    times: dict[str, list[float]] = {name: [] for name in runs}
    expected = np.asarray(row.ours(0))
    first_calls = [f"{seconds(runs[name]):.1f} s ({name})" for name in row.compiled]
    for seed in range(1, ROUNDS + 1):
        for name, run in runs.items():
            if sum(times[name]) < SECONDS_FOR_EACH:
                gc.collect()
                started = perf_counter()
                answer = run(seed)
                times[name].append(perf_counter() - started)
                if (np.abs(np.asarray(answer) - expected) > Z * 2**0.5 * row.error + 1e-12).any():
                    sys.exit(f"{row.name}: {name} gave {answer}, against our {expected}.")
    typical = {name: statistics.median(found) for name, found in times.items()}
    best = min(row.peers, key=typical.__getitem__)
    cells = [
        row.name,
        f"{1000 * typical['ours']:,.1f}",
        f"{1000 * typical[best]:,.0f} ({best})",
        f"{typical[best] / typical['ours']:.1f}x",
        f"{row.target:g}x",
        f"{peak_megabytes(row.ours):.1f} / {peak_megabytes(runs[best]):.1f}",
        ", ".join(first_calls),
    ]
    return "| " + " | ".join(cells) + " |"


def seconds(run: Run) -> float:
    started = perf_counter()
    run(0)
    return perf_counter() - started


def peak_megabytes(run: Run) -> float:
    tracemalloc.start()
    run(0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6
