"""The tables that we write: the members of groups, and the per-node metrics."""

from collections.abc import Callable, Hashable, Iterable
from contextlib import ExitStack
from pathlib import Path
from threading import Lock
from typing import Any

import pyarrow as pa

from pmgp_core.findings.members import MEMBERS, member_rows
from pmgp_core.io.write.formats import AddRows, table_file, write_table
from pmgp_core.result import Result, groups_table, kept_groups
from pmgp_core.runtime.arrays import text_array
from pmgp_core.runtime.progress import log
from pmgp_core.runtime.words import counted
from pmgp_core.runtime.words.callers import say

NamesOf = Callable[[Iterable[int]], dict[int, Hashable]]


class GroupStream(ExitStack):
    """Writes groups as the search finds them, once there are more than its result will keep.

    While there are no more, the result's own table is the better one, with its ranks and evidence.
    """

    def __init__(self, path: str | Path, names_of: NamesOf, keep: int) -> None:
        super().__init__()
        self._path, self._names_of, self._keep = path, names_of, keep
        self._waiting, self._count, self._lock = list[pa.Table](), 0, Lock()
        self._add_rows: AddRows | None = None

    def add(self, groups: pa.Array) -> None:
        """Take some groups, as lists of ids. Any thread may call this."""
        members = groups.flatten().dictionary_encode()
        ids = members.dictionary.to_pylist()
        names = text_array(map(self._names_of(ids).__getitem__, ids))
        nodes = pa.DictionaryArray.from_arrays(members.indices, names)
        with self._lock:
            self._waiting.append(member_rows(groups, nodes, self._count + 1))
            self._count += len(groups)
            self.write_if_more_than(self._keep)

    def write_if_more_than(self, kept: int) -> bool:
        """Write the waiting groups if so many have come. Returns whether the file is this one's."""
        if self._count > kept:
            self._add_rows = self._add_rows or self.enter_context(table_file(self._path, MEMBERS))
            for rows in self._waiting:
                self._add_rows(rows)
            self._waiting.clear()
        return self._add_rows is not None


def write_groups(path: str | Path, result: Result) -> None:
    """Write the groups that a result has kept, and warn if there are others."""
    write_table(path, groups_table(result))
    counts = [period.count for period in result.periods] if result.periods else [result.count]
    if (kept := len(kept_groups(result))) < (count := sum(filter(None, counts))):
        remedy = say("For all, search with a higher --keep.")
        log.warning(
            "%s holds the largest %s of %s. %s", path, f"{kept:,}", counted(count, "group"), remedy
        )


def write_metrics(path: str | Path, frame: Any) -> None:
    """Write a pandas table of per-node metrics."""
    write_table(path, pa.Table.from_pandas(frame, preserve_index=False))
