"""For a process that meets no pandas table, and so need not spend 0.4 s on the import."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.abc import MetaPathFinder


class _Refusal(MetaPathFinder):
    def find_spec(self, name: str, *_: object, **__: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name=name)


@contextmanager
def without_pandas() -> Iterator[None]:
    """Arrow, and what is imported inside, look for it once, only to know its types."""
    sys.meta_path.insert(0, refusal := _Refusal())
    try:
        import pyarrow

        pyarrow.array([])
        yield
    finally:
        sys.meta_path.remove(refusal)
