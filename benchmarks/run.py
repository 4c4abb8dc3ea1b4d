"""Run the benchmarks, and print each one's ratio to its baseline with the peak memory.

    python benchmarks/run.py                  all of them, at the usual size and at ten times it
    python benchmarks/run.py io sculpt        those of bench_io.py and bench_sculpt.py
    python benchmarks/run.py --size 1         only the usual size
    python benchmarks/run.py --rounds 7       more runs of each, on a machine whose speed varies

Each race has a process of its own, so that no other's sections are simulated along with it. Both
sides are run once before they are timed, which compiles any kernels and checks their answers. The
time is the least wall time of several runs, taken in turns. A baseline that takes over 4 s is run
once. Where both sides are slow or have processes of their own, they take turns for some rounds,
and the times and the ratio are the medians over the rounds.
"""

from __future__ import annotations

import argparse
import gc
import importlib
import json
import os
import subprocess
import sys
import time
import tracemalloc
import warnings
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

from harness import Benchmark, Timed, process_megabytes

SECONDS_FOR_A_RACE = 4.0
MARK = "RESULT "


def benchmarks(topic: str) -> list[Benchmark]:
    return importlib.import_module(f"bench_{topic}").BENCHMARKS


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    gc.collect()
    start = time.perf_counter()
    result = work()
    return result.seconds if isinstance(result, Timed) else time.perf_counter() - start, result


def peak_megabytes(work: Callable[[], Any]) -> float:
    """The most memory that Python and numpy hold at once during the work; not NEURON's own."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def race(benchmark: Benchmark, size: int, rounds: int) -> dict[str, Any]:
    sides = benchmark.prepare(size)
    ours, our_answer = timed(sides.ours)
    apart = isinstance(our_answer, Timed)
    process = our_answer.megabytes if apart else process_megabytes()
    baseline, their_answer = timed(sides.baseline)
    remark = sides.check(our_answer, their_answer)
    del our_answer, their_answer
    slow = apart or min(ours, baseline) > 5 * SECONDS_FOR_A_RACE
    times = [(ours, baseline)]
    if slow:
        for turn in range(1, rounds):
            # The order alternates, since a machine's speed drifts over minutes.
            if turn % 2:
                baseline, ours = timed(sides.baseline)[0], timed(sides.ours)[0]
            else:
                ours, baseline = timed(sides.ours)[0], timed(sides.baseline)[0]
            times.append((ours, baseline))
    else:
        for _ in range(max(min(int(SECONDS_FOR_A_RACE / (ours + baseline)), 15), rounds - 1)):
            ours = min(ours, timed(sides.ours)[0])
            if baseline < SECONDS_FOR_A_RACE:
                baseline = min(baseline, timed(sides.baseline)[0])
        times = [(ours, baseline)]
    return {
        "times": [(a / sides.ours_units, b / sides.baseline_units) for a, b in times],
        "peak": None if slow else peak_megabytes(sides.ours),
        "process": process,
        "remark": remark or "",
    }


def duration(seconds: float) -> str:
    unit, factor = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)
    return f"{seconds * factor:.3g} {unit}"


def report(topic: str, index: int, size: int, rounds: int) -> bool:
    """Run one race in a child process and print its line. False if it broke or disagreed."""
    arguments = [sys.executable, __file__, topic, "--race", str(index), "--size", str(size)]
    arguments += ["--rounds", str(rounds)]
    done = subprocess.run(arguments, capture_output=True, text=True, check=False)
    lines = [line for line in done.stdout.splitlines() if line.startswith(MARK)]
    if not lines:
        print(f"  size {size:>2}: FAILED\n{done.stderr}", flush=True)
        return False
    found, goal = json.loads(lines[0].removeprefix(MARK)), benchmarks(topic)[index].goal
    ratios = [baseline / ours for ours, baseline in found["times"]]
    ours, baseline = map(median, zip(*found["times"], strict=True))
    ratio = median(ratios)
    spread = f", from {min(ratios):.3g} to {max(ratios):.3g}" if len(ratios) > 1 else ""
    verdict = (
        f" (goal {goal:.3g}×: {'met' if ratio >= goal else 'MISSED'})" if goal and size == 1 else ""
    )
    in_python = "" if found["peak"] is None else f"{found['peak']:.1f} MB in Python, "
    print(
        f"  size {size:>2}: {ratio:.3g}×{spread}{verdict}; {duration(ours)} against "
        f"{duration(baseline)}; peak {in_python}"
        f"{found['process']:.0f} MB in all. {found['remark']}",
        flush=True,
    )
    return True


def main() -> None:
    topics = sorted(path.stem[6:] for path in Path(__file__).parent.glob("bench_*.py"))
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("topics", nargs="*", help=f"any of {', '.join(topics)}")
    parser.add_argument("--size", type=int, choices=(1, 10))
    parser.add_argument("--rounds", type=int, default=3, help="the least number of runs of each")
    parser.add_argument("--race", type=int, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if unknown := set(options.topics) - set(topics):
        parser.error(f"no benchmark {', '.join(sorted(unknown))}; choose from {', '.join(topics)}")
    os.environ.setdefault("NEURON_MODULE_OPTIONS", "-nogui")
    warnings.simplefilter("ignore")
    if options.race is not None:
        benchmark = benchmarks(options.topics[0])[options.race]
        print(MARK + json.dumps(race(benchmark, options.size, options.rounds)))
        return
    sound = True
    for topic in options.topics or topics:
        for index, benchmark in enumerate(benchmarks(topic)):
            sizes = [size for size in benchmark.sizes if options.size in (None, size)]
            if sizes:
                print(f"{benchmark.work}\n  against: {benchmark.baseline}", flush=True)
            for size in sizes:
                sound &= report(topic, index, size, options.rounds)
    sys.exit(not sound)


if __name__ == "__main__":
    main()
