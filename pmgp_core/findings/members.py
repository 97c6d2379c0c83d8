"""The groups as a table with a row for each member, which `--groups` and `to_pandas` share."""

from collections import Counter
from collections.abc import Collection
from datetime import datetime
from itertools import chain, islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.problems.terms import Group
from pmgp_core.runtime.arrays import text_array

MEMBERS = pa.schema(
    {"group": pa.int64(), "size": pa.int64(), "node": pa.dictionary(pa.int32(), pa.string())}
)

# The further columns, in order. Each is named after a field of `Group`.
_FURTHER = {
    "period": pa.string(),
    "id": pa.int64(),
    "rank": pa.int64(),
    "value": pa.int64(),
    "first": pa.string(),
    "last": pa.string(),
    "p_value": pa.float64(),
    "thing_count": pa.int64(),
    "things": pa.list_(pa.string()),
}
_MOST_SHARED = 10  # things in each row, unless the group has two sides


def member_rows(groups: pa.Array, nodes: pa.Array, first: int = 1) -> pa.Table:
    """Make a row for each member of each group, with the groups numbered from `first`."""
    sizes, numbers = groups.value_lengths().to_numpy(), np.arange(first, first + len(groups))
    return pa.table([numbers.repeat(sizes), sizes.repeat(sizes), nodes], schema=MEMBERS)


def member_table(groups: list[Group], further: Collection[str], *, is_weighed: bool) -> pa.Table:
    """Make the rows of groups whose members are names, with these further columns."""
    offsets = np.cumsum([0, *(group.size for group in groups)])
    names = pa.LargeListArray.from_arrays(offsets, text_array(_members(groups)))
    table = member_rows(names, names.flatten().dictionary_encode())
    for name, kind in (_FURTHER | ({"value": pa.float64()} if is_weighed else {})).items():
        if name in further:
            column = pa.array([_cell(group, name) for group in groups], kind)
            table = table.append_column(name, column.take(pc.list_parent_indices(names)))
    if "missing_links" in further:
        lacks = [Counter(chain(*group.missing_links)) for group in groups]
        counts = [own[node] for g, own in zip(groups, lacks, strict=True) for node in g.members]
        table = table.append_column("missing_links", pa.array(counts, pa.int64()))
    if "element_id" in further:
        ids = text_array(chain(*(group.element_ids for group in groups)))
        table = table.append_column("element_id", ids)
    return table


def as_frame(table: pa.Table, groups: list[Group]) -> Any:
    """Return the groups' table in pandas, with the nodes as they are and not as text."""
    import pandas

    frame = table.to_pandas()
    frame["node"] = pandas.Series(_members(groups))
    if "things" in frame:
        frame["things"] = frame["things"].map(list)
    return frame


def _members(groups: list[Group]) -> list[Any]:
    return [member for group in groups for member in group.members]


def _cell(group: Group, name: str) -> object:
    value = getattr(group, name)
    if name == "things":
        return text_array(islice(value or (), None if group.thing_ids else _MOST_SHARED)).tolist()
    return value.isoformat() if isinstance(value, datetime) else value
