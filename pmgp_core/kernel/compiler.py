"""The decorators that compile kernels with Numba, and the folder that caches their code."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from pmgp_core.runtime import folders, internals

Function = TypeVar("Function", bound=Callable[..., Any])


def cache_key(package: Path) -> str:
    """Hash the shared kernels and every problem's, with the settings that they are compiled under.

    Numba notices an edit only in a kernel's own file, and not in the steps that it calls.
    """
    shared = [*package.glob("kernel/*.py"), package / "runtime" / "internals.py"]
    sources = [file.read_bytes() for file in sorted(shared)]
    others = (file.read_bytes() for file in sorted(package.glob("problems/**/*.py")))
    sources += [source for source in others if __name__.encode() in source]
    checked = b"checked" if numba.config.BOUNDSCHECK else b""
    return hashlib.sha256(b"".join(sources) + checked).hexdigest()[:16]


_CACHE_FOLDER = folders.kernels(cache_key(Path(__file__).parents[1]), numba.config.CACHE_DIR)
_OPTIONS = {"nogil": True, "error_model": "numpy", **internals.NUMBA_OPTIONS}


def entry(function: Function) -> Function:
    """Compile a kernel that Python calls, and keep its machine code on disk."""
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_CACHE_FOLDER)
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = users_folder
    return cast(Function, internals.load_without_compiler(compiled))


def step(function: Function, *, forceinline: bool = False) -> Function:
    """Compile a part of a kernel, which only compiled code may call."""
    compiled = numba.njit(no_cpython_wrapper=True, forceinline=forceinline, **_OPTIONS)(function)
    return cast(Function, internals.compile_once_for_all_integers(compiled))


def inline(function: Function) -> Function:
    """Compile a step that LLVM copies into its callers, where their constants fold into it."""
    return step(function, forceinline=True)


def always_inlined(function: Function) -> Function:
    """Mark a step that is never compiled by itself, but only as a part of its callers.

    Use it for one that returns a slice of an array, which would otherwise need Numba's runtime. It
    also suits one with a single caller and much beneath it, since each level compiles that again.
    """
    return cast(Function, numba.njit(inline="always")(function))
