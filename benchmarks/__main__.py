"""Times sasbridge beside its peers, checks that their answers agree, and prints a table."""

from __future__ import annotations

import argparse
import math
import multiprocessing
import os
import platform
import statistics
import sys
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.measuring import BenchmarkError, Contender, Run, run_once
from benchmarks.rows import ROWS, Row, Target

_HEADINGS = ("work", "sasbridge", "beside", "its figures", "ratio", "target", "result", "answers")
_LAST_PRINTED_DIGIT = 1.0001e-4
_ENOUGH_SECONDS = 60  # a command that has had so long is not repeated

Runs = dict[tuple[str, ...], list[Run]]


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    print(f"{_machine()}\n")
    print("Times are wall (CPU) seconds, each a median; memory is the process's peak.\n")
    print(_line(_HEADINGS), _line(["---"] * len(_HEADINGS)), sep="\n", flush=True)
    agreed = True
    for name in arguments.rows:
        for cells in _measured(ROWS[name], arguments):
            print(_line(cells), flush=True)
            agreed &= cells[-1] != "DIFFER"
    print(f"\nLoad over the last minute: {os.getloadavg()[0]:.1f}")
    return 0 if agreed else 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("--rows", nargs="+", choices=ROWS, default=list(ROWS), help="by default, all")
    add("--scale", type=float, default=1, help="10 gives ten times the rows, cells or text")
    add("--repeats", type=int, default=5, help="the most runs of each command")
    add("--no-peers", action="store_true", help="time sasbridge alone")
    add("--glum-python", default=sys.executable, metavar="PYTHON", help="one that has glum")
    add("--keep", type=Path, metavar="DIR", help="write the data here, for profiling")
    return parser


def _measured(row: Row, arguments: argparse.Namespace) -> Iterator[list[str]]:
    targets = row.targets(arguments.scale, arguments.glum_python)
    everyone = {tuple(c.command): c for target in targets for c in (target.ours, *target.others)}
    runs: Runs = {
        command: []
        for command, contender in everyone.items()
        if not (contender.is_peer and arguments.no_peers) and contender.is_installed()
    }
    with tempfile.TemporaryDirectory() as temporary:
        folder = arguments.keep or Path(temporary)
        folder.mkdir(parents=True, exist_ok=True)
        # A child's peak memory starts from its parent's, so the data are made elsewhere.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            pool.submit(row.write_data, folder, arguments.scale).result()
        for _ in range(arguments.repeats):  # in turns, so that a slow spell falls on all alike
            for command, done in runs.items():
                if sum(run.wall for run in done) < _ENOUGH_SECONDS:
                    done.append(run_once(command, folder))
    return (table_row(target, runs) for target in targets)


def table_row(target: Target, runs: Runs) -> list[str]:
    ours = _median(target.ours, runs)
    others = [(c, _median(c, runs)) for c in target.others if tuple(c.command) in runs]
    goal = "none" if target.ratio is None else f"≤ {target.ratio:g}"
    goal += ", no more memory" * target.memory
    start = [target.work, _figures(ours)]
    absent = ", ".join(c.name for c in target.others if tuple(c.command) not in runs)
    if not others:
        return [*start, absent, "not measured", "", goal, "not measured", "not checked"]
    peer, theirs = min(others, key=lambda pair: pair[1].wall)
    notes = [f"{c.name}: {run.wall:.2f} s" for c, run in others if c is not peer]
    notes += [f"{absent}: not measured"] if absent else []
    beside = f"{peer.name} ({'; '.join(notes)})" if notes else peer.name
    ratio = ours.wall / theirs.wall
    met = ratio <= (target.ratio or 0) and (not target.memory or ours.megabytes <= theirs.megabytes)
    result = "" if target.ratio is None else "met" if met else "**MISSED**"
    answers = [target.expected] if target.expected else [c.answer(r.output) for c, r in others]
    same = all(agree(target.ours.answer(ours.output), each, target.digits) for each in answers)
    ratios = f"{ratio:.2f} ({ours.cpu / theirs.cpu:.2f})"
    return [*start, beside, _figures(theirs), ratios, goal, result, "agree" if same else "DIFFER"]


def agree(ours: Sequence[float], theirs: Sequence[float], digits: int) -> bool:
    """To the four decimals of a listing, or to so many digits."""
    return 0 < len(ours) == len(theirs) and all(
        math.isclose(a, b, rel_tol=10**-digits, abs_tol=_LAST_PRINTED_DIGIT)
        for a, b in zip(ours, theirs, strict=True)
    )


def _median(contender: Contender, runs: Runs) -> Run:
    own = [r.inside() if contender.timed_inside else r for r in runs[tuple(contender.command)]]
    wall, cpu = statistics.median(r.wall for r in own), statistics.median(r.cpu for r in own)
    return Run(wall, cpu, max(run.megabytes for run in own), own[-1].output)


def _figures(run: Run) -> str:
    return f"{run.wall:.2f} ({run.cpu:.2f}), {run.megabytes:,.0f} MB"


def _line(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _machine() -> str:
    system = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    return f"{system}, Python {platform.python_version()}, load {os.getloadavg()[0]:.1f}"


if __name__ == "__main__":
    try:
        sys.exit(main())
    except BenchmarkError as error:
        sys.exit(str(error))
