"""Runs the soak on all cores, and prints what it tried and what failed."""

import os

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", RAYON_NUM_THREADS="1")

import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import count, cycle, islice, repeat

import click
from generators import KINDS, language_of

from qifc import QifError
from soak import short
from soak.shrink import Tape, shrunk
from soak.trial import Wrong, attempt

BATCH = 200
OPENING = 3  # gates that the circuits of one job share


def _program(job):
    kind, seed = job

    def failure(text):
        try:
            return attempt(text, language_of(kind), seed, kind), None
        except Wrong as wrong:
            return Counter(["failed"]), wrong

    def fails_alike(text):
        try:
            _, other = failure(text)
        except QifError:
            return False
        return other is not None and other.args[0] == wrong.args[0]

    tally, wrong = failure(KINDS[kind](Tape(seed)))
    if wrong is None:
        return tally, None
    text = shrunk(KINDS[kind], seed, fails_alike)
    return tally, f"--kind {kind} --seed {seed} --programs 1: {failure(text)[1].args}\n{text}"


def _programs(pool, kinds, seed, programs, minutes):
    """A seed always gives the same program and the same options."""
    deadline, tally = time.monotonic() + 60 * minutes, Counter()
    jobs = zip(cycle(kinds), count(seed))
    while (left := programs - tally["programs"] - tally["failed"]) > 0 and time.monotonic() < deadline:
        for counts, report in pool.map(_program, list(islice(jobs, min(left, BATCH)))):
            tally += counts
            if report:
                print(f"FAILED {report}", flush=True)
        print(", ".join(f"{number:,} {name}" for name, number in sorted(tally.items())), flush=True)
    return tally["failed"]


def _opening(name, length, numbered):
    seed, start = numbered
    candidates = short.circuits(length if len(start) == OPENING else 0, short.PASSES[name].alphabet, start)
    return short.first_wrong(name, candidates, seed)


def _short_circuits(pool, gates):
    failed = 0
    for name in short.PASSES if gates else ():
        length = min(gates, short.PASSES[name].longest)
        starts = enumerate(short.circuits(min(length, OPENING), short.PASSES[name].alphabet))
        outcomes = list(pool.map(_opening, repeat(name), repeat(length), starts, chunksize=4))
        wrong = [circuit for _, circuit in outcomes if circuit is not None]
        print(f"{name}: {sum(tried for tried, _ in outcomes):,} circuits of up to {length} gates", flush=True)
        if wrong:
            print(f"FAILED {min(wrong, key=lambda circuit: len(circuit.ops))}", flush=True)
        failed += len(wrong)
    return failed


@click.command()
@click.option("--programs", default=10_000, show_default=True, help="Generated programs to try.")
@click.option("--minutes", default=float("inf"), help="Stop generating after this long.")
@click.option("--gates", default=6, show_default=True, help="Try every circuit of up to this many gates.")
@click.option("--kind", "kinds", type=click.Choice(KINDS), multiple=True, help="Use just this generator.")
@click.option("--seed", default=0, show_default=True, help="The seed of the first program.")
@click.option("-j", "--jobs", type=int, help="Processes; one for each core by default.")
def main(programs, minutes, gates, kinds, seed, jobs):
    with ProcessPoolExecutor(jobs) as pool:
        failed = _programs(pool, kinds or list(KINDS), seed, programs, minutes) + _short_circuits(pool, gates)
    raise SystemExit(1 if failed else 0)


if __name__ == "__main__":
    main()
