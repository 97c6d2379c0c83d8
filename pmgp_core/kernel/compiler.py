"""How kernels are compiled and cached. All Numba options live here."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from pmgp_core.runtime import folders

Function = TypeVar("Function", bound=Callable[..., Any])

# Without Numba's runtime (_nrt), passing a tuple of arrays costs no reference counting.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def _cache_folder() -> str:
    # Numba notices edits to a function's own file only, so key the cache on all the sources.
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    checked = b"checked" if numba.config.BOUNDSCHECK else b""
    return str(folders.cache() / "kernels" / hashlib.sha256(sources + checked).hexdigest()[:16])


_CACHE_FOLDER = _cache_folder()


def entry(function: Function) -> Function:
    """A kernel that Python calls. Its machine code is kept on disk."""
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _CACHE_FOLDER
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = users_folder
    # Before it loads cached code, Numba imports its whole compiler and SciPy. Ours needs neither.
    compiled._cache.load_overload = compiled._cache._load_overload
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """A part of a kernel, which only compiled code may call."""
    return _internal(function, forceinline=False)


def inline(function: Function) -> Function:
    """A step that is copied into its callers, where their constants fold into it."""
    return _internal(function, forceinline=True)


def pasted(function: Function) -> Function:
    """A step that is never compiled by itself, only as a part of its callers.

    For one that returns part of an array, which would otherwise need Numba's runtime; and for one
    with a single caller and much beneath it, since each level compiles all that again.
    """
    return cast(Function, numba.njit(inline="always")(function))


def _internal(function: Function, *, forceinline: bool) -> Function:
    compiled = numba.njit(no_cpython_wrapper=True, forceinline=forceinline, **_OPTIONS)(function)
    template_for = compiled.get_call_template

    # Numba would compile a step once for each constant and integer width that it is called with.
    def widened(kind: Any) -> Any:
        return numba.int64 if isinstance(kind, numba.types.Integer) else numba.types.unliteral(kind)

    compiled.get_call_template = lambda args, kws: template_for(tuple(map(widened, args)), kws)
    return cast(Function, compiled)
