"""Runs test cases, each in a folder of its own."""
import os
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from . import generate, interpret, interpret_files, large, repack
from .trial import Case, Outcome, Setup, Trial

CASES = [case for module in (generate, interpret, interpret_files, repack, large) for case in module.cases()]


def run_case(case: Case, setup: Setup, make_trial: Callable[[Setup, Path, Outcome], Trial] = Trial) -> Outcome:
    outcome, start = Outcome(case.scenario, case.name), time.monotonic()
    with tempfile.TemporaryDirectory(dir=setup.scratch) as folder:
        trial = make_trial(setup, Path(folder), outcome)
        with trial.subtest(case.subtest):
            case.work(trial)
        if not outcome.checks[-1].failure:
            outcome.checks.pop()  # Reaching the end is not in itself a check.
    outcome.seconds = round(time.monotonic() - start, 2)
    return outcome


def run_numbered(index: int, setup: Setup) -> Outcome:
    return run_case(CASES[index], setup)


def run(chosen: Sequence[Case], setup: Setup, jobs: int | None = None) -> Iterator[Outcome]:
    """Small cases run side by side on one thread each; large ones alone, so that their times mean something."""
    small = [CASES.index(case) for case in chosen if not case.large]
    with ProcessPoolExecutor(jobs or len(os.sched_getaffinity(0))) as pool:
        yield from pool.map(run_numbered, small, [setup] * len(small))
    yield from (run_case(case, setup) for case in chosen if case.large)
