"""Prints the benchmark as one Markdown table."""

from pathlib import Path
from tempfile import TemporaryDirectory

import click

from benchmarks import algorithms, costs, editing, targets, times

PARTS = ("cost", "algorithms", "targets", "growth", "compile", "run", "eval", "edit")


@click.command()
@click.option("--only", type=click.Choice(PARTS), multiple=True, help="Run just this part.")
@click.option("--tket", is_flag=True, help="Also run TKET, which takes many minutes. Needs the extra `tket`.")
@click.option("--repeats", default=3, show_default=True, help="Runs of which the median time is taken.")
def main(only: tuple[str, ...], tket: bool, repeats: int) -> None:
    print("| figure | qifc | peer | ratio |\n|---|---|---|---|")
    with TemporaryDirectory() as folder:
        scratch = Path(folder)
        timed = (
            part(scratch, repeats)
            for part in (algorithms.growth, times.compiling, times.running, times.evaluating, editing.rows)
        )
        parts = costs.rows(tket), algorithms.rows(scratch, repeats, tket=tket), targets.rows(), *timed
        for name, rows in zip(PARTS, parts, strict=True):
            for row in rows if name in (only or PARTS) else ():
                print(f"| {' | '.join(row)} |", flush=True)


main()
