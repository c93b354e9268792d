"""Run a coverage study's simulations, and gather their warnings into one."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np

from coursekit.engine import side_by_side
from coursekit.engine.jobs import Job, Seed, child_seed, root_seed, stream
from coursekit.engine.side_by_side import Analyse, EachColumn, Outcome
from coursekit.inputs.functions import Function
from coursekit.options import Array, Rng, check_count, check_function, check_jobs, gathering, warn
from coursekit.schemes.scheme import Scheme

SAMPLES_PER_STREAM = 4  # few, so that slow simulations can be shared out
MOST_STREAMS_PER_BLOCK = 8


class Study:
    def __init__(
        self, population: Callable[..., Any], n: Any, count: int, rng: Rng, n_jobs: int | None
    ) -> None:
        check_function("population", population, "lambda n, rng: rng.normal(size=n)")
        for size in n if isinstance(n, tuple | list) else [n]:
            check_count("n", size, minimum=2)
        check_jobs(n_jobs)
        self.count, self.seed = check_count("n_simulations", count), root_seed(rng)
        self.n, self.draw, self.n_jobs = n, partial(population, n), n_jobs

    def run(
        self,
        analyse: Analyse,
        statistic: Function,
        scheme: Scheme | None,
        methods: Collection[str],
        n_resamples: int,
    ) -> tuple[Array, Array]:
        """The low and the high ends that `analyse` gives on each draw of the population."""
        is_simple = scheme is None and not {"studentized", "double"} & set(methods)
        together = is_simple and side_by_side.is_worth_it(statistic, self.n, n_resamples)
        streams = min(self.count // 64 + 1, MOST_STREAMS_PER_BLOCK) if together else 1

        found: list[Outcome] = []
        Job(
            lambda span, _: self._block(span, analyse, statistic, together),
            self.count,
            streams * SAMPLES_PER_STREAM,
            self.seed,
            label="Simulating",
            simulate=self.draw,
        ).feed(lambda _, results: found.extend(results), self.n_jobs)
        # A rare warning moves no coverage by more than its own Monte Carlo error.
        if len(warned := [notes[0] for _, notes in found if notes]) > 0.01 * self.count:
            warn([f"{len(warned):,} of {self.count:,} simulations warned. The first: {warned[0]}"])
        ends = np.array([intervals for intervals, _ in found])
        return ends[..., 0], ends[..., 1]

    def _block(
        self, span: range, analyse: Analyse, statistic: Function, together: bool
    ) -> list[Outcome]:
        found, waiting = {}, {}
        for number, sample in self._samples(span):
            # The first goes alone, so that a call that makes no sense gets its usual error.
            if together and number > 0 and side_by_side.is_plain(sample):
                waiting[number] = deepcopy(sample)  # the population may refill the same array
            else:
                found[number] = self._alone(number, sample, analyse, statistic)
        each = EachColumn(statistic, list(map(self._resampling_seed, waiting)))
        if waiting and (outcomes := each.outcomes(analyse, list(waiting.values()))):
            found.update(zip(waiting, outcomes, strict=True))
        else:
            found.update({k: self._alone(k, x, analyse, statistic) for k, x in waiting.items()})
        return [found[number] for number in span]

    def _samples(self, span: range) -> Iterator[tuple[int, Any]]:
        for first in span[::SAMPLES_PER_STREAM]:
            rng = stream(child_seed(self.seed, first // SAMPLES_PER_STREAM))
            for number in range(first, min(first + SAMPLES_PER_STREAM, span.stop)):
                with _in_simulation(number):
                    sample = self.draw(rng)
                yield number, sample

    def _alone(self, number: int, sample: Any, analyse: Analyse, statistic: Function) -> Outcome:
        with _in_simulation(number), gathering() as notes:
            intervals = analyse(sample, statistic, self._resampling_seed(number))
        return np.array([interval[:] for interval in intervals]).reshape(-1, 2), notes[:1]

    def _resampling_seed(self, number: int) -> Seed:
        return child_seed(self.seed, 2**31 + number)


@contextmanager
def _in_simulation(number: int) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        error.add_note(f"This happened in simulation {number + 1}, on a draw of population.")
        raise
