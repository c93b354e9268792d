import os
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import pytest

import coursekit as ck
from coursekit.engine import jobs as engine
from coursekit.engine import progress
from tests.cases import RAIN


@pytest.fixture
def eager(monkeypatch):
    """Spread out even the smallest job."""
    monkeypatch.setattr(engine, "SECONDS_WORTH_THREADS", 0)
    monkeypatch.setattr(engine, "SECONDS_WORTH_WORKERS", 0)
    monkeypatch.setattr(engine, "SECONDS_TO_WARM_UP", 0)


TABLE = np.random.default_rng(0).integers(9, size=(8, 300))
CALLS = {
    "shortcut": lambda **k: ck.bootstrap(RAIN, np.mean, **k).replicates,
    "lambda": lambda **k: ck.bootstrap(RAIN, lambda x: x.std(), n_resamples=500, **k).replicates,
    "permutation": lambda **k: ck.permutation_test((RAIN[:50], RAIN[50:]), **k).null_distribution,
    "ranks": lambda **k: ck.rank_bootstrap(TABLE, **k).replicates.to_numpy(),
    "tracked ranks": lambda **k: ck.rank_bootstrap(
        TABLE, lambda x: x.max(), track=[0, 1], n_resamples=99, **k
    ).replicates.to_numpy(),
    "coverage": lambda **k: ck.coverage(
        lambda n, rng: rng.normal(size=n), np.mean, 0, n=20, n_simulations=30, **k
    ).to_numpy(),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_seed_fixes_the_numbers_whatever_the_workers(eager, call):
    alone = call(rng=1, n_jobs=1)
    for n_jobs in (None, 2, 3):
        assert (call(rng=1, n_jobs=n_jobs) == alone).all()
    assert (call(rng=np.random.default_rng(1)) == alone).all()
    assert (call(rng=2) != alone).any()


def test_a_generator_moves_on_between_calls():
    rng = np.random.default_rng(1)
    assert (CALLS["shortcut"](rng=rng) != CALLS["shortcut"](rng=rng)).any()


def test_no_two_blocks_share_a_stream():
    job = engine.Job(lambda span, rng: rng.random(len(span)), 1000, 7, engine.root_seed(1))
    assert len(set(job.run())) == 1000


def processes(n_jobs):
    job = engine.Job(lambda span, _: np.full(len(span), os.getpid()), 50, 1, engine.root_seed(1))
    return set(job.run(n_jobs))


def test_a_small_job_starts_no_workers():
    assert processes(n_jobs=2) == {os.getpid()}


def test_a_large_job_uses_workers_only_when_asked(eager):
    assert len(processes(n_jobs=2)) > 1
    assert processes(n_jobs=None) == {os.getpid()}


def test_progress_appears_only_for_slow_work(monkeypatch, capsys):
    ck.bootstrap(RAIN, np.mean, rng=1)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(progress, "DELAY_SECONDS", 0.01)
    for is_a_person in (False, True):  # a log file gets no progress lines
        monkeypatch.setattr(sys.stderr, "isatty", lambda answer=is_a_person: answer)
        ck.bootstrap(RAIN, lambda x: time.sleep(0.001) or x.mean(), n_resamples=99, rng=1)
        assert ("Resampling" in capsys.readouterr().err) == is_a_person


def test_importing_loads_neither_pyplot_nor_jupyter():
    code = "import sys, coursekit; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "IPython", "ipywidgets", "nbformat", "sklearn"} & set(loaded)


def test_threads_hand_over_blocks_in_order_and_pass_on_errors(eager):
    def uneven(span, rng):
        time.sleep(rng.random() / 1000)
        return np.array(span)

    job = engine.Job(uneven, 200, 3, engine.root_seed(1), threads=True)
    for n_jobs in (2, 5):
        seen = []
        job.feed(lambda span, block, seen=seen: seen.extend(block), n_jobs)
        assert seen == list(range(200))
    for bad in (5, 20, 39):
        failing = replace(job, task=lambda span, _, bad=bad: np.array([1 // (span[0] - 3 * bad)]))
        with pytest.raises(ZeroDivisionError):
            failing.run(2)
