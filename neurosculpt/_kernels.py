"""Inner loops, compiled by numba and kept between runs wherever there is a place for them."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

from numba import njit
from numba.extending import register_jitable

from neurosculpt._errors import warn

_Function = TypeVar("_Function", bound=Callable[..., Any])
_KERNELS: list[Any] = []


def kernel(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`numba.njit(cache=True, **options)`, which would fail where nothing can be written.

    That is usual in a cluster's container, whose install and home folders are both read-only.
    Prefer loops: assigning one array to another, or sorting one, takes numba seconds to compile.
    """

    def compiled(function: Callable[..., Any]) -> Any:
        try:
            _KERNELS.append(njit(cache=True, **options)(function))
        except RuntimeError:
            _tell_not_kept()
            _KERNELS.append(njit(**options)(function))
        return _KERNELS[-1]

    return compiled


def part(function: _Function) -> _Function:
    """Mark a part of a kernel that makes no array. It is compiled into the kernels that call it.

    It counts no references to its arrays, which would take most of a short step's time.
    """
    return cast(_Function, register_jitable(_nrt=False, forceinline=True)(function))


def compiled_so_far() -> dict[tuple[str, str], list[Any]]:
    """The signatures of this package's kernels that are ready, by module and name."""
    return {
        (each.__module__, each.__name__): each.signatures
        for each in _KERNELS
        if getattr(each, "signatures", None) and each.__module__.startswith("neurosculpt.")
    }


@cache
def _tell_not_kept() -> None:
    warn(
        "Neither the install folder nor your cache can be written to, so each run compiles its "
        "inner loops anew. To keep them, set NUMBA_CACHE_DIR to a folder of yours."
    )
