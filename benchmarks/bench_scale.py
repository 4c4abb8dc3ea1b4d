"""Whether the time grows in step with the cell."""

from __future__ import annotations

from functools import partial

from harness import Benchmark, Race, Timed, in_process

_MOST_TIMES = 15


def _check(large: Timed, usual: Timed) -> str:
    times = {name: large.value[name] / seconds for name, seconds in usual.value.items()}
    return "".join(
        f"\n    {name}: {each:.1f} times{' (MISSED)' * (each > _MOST_TIMES)}"
        for name, each in times.items()
    )


def _prepare(_: int) -> Race:
    return Race(partial(in_process, "everything", 10), partial(in_process, "everything", 1), _check)


BENCHMARKS = [
    Benchmark(
        "Loading, each edit and each measure, with ten times the sections and spines",
        "the same on Aug3a",
        1 / _MOST_TIMES,
        _prepare,
        (1,),
    )
]
