"""Numbers integer ids: through a table where they are dense, and else by sorting and hashing."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.runtime.arrays import Array

ABSENT = np.uint32(2**32 - 1)


def distinct(*columns: Array) -> Array:
    """Return the distinct values of all the columns, in ascending order."""
    if size := _table_size(*columns):
        present = np.zeros(size, np.bool_)
        for column in columns:
            present[column] = True
        return np.flatnonzero(present)
    ordered = np.sort(np.concatenate(columns))
    return ordered[differs_from_previous(ordered)]


def places_in(known: Array, ids: Array) -> Array:
    """Return each id's place among the distinct `known` ones, or ABSENT."""
    if size := _table_size(known, ids):
        table = np.full(size, ABSENT)
        table[known] = np.arange(len(known), dtype=np.uint32)
        return table.take(ids)
    places = pc.index_in(pa.array(ids), pa.array(known)).fill_null(-1)
    return np.asarray(places.to_numpy().astype(np.uint32))


def differs_from_previous(values: Array) -> Array:
    differs = np.ones(len(values), np.bool_)
    np.not_equal(values[1:], values[:-1], out=differs[1:])
    return differs


def ranges(starts: Array, lengths: Array) -> Array:
    """Return the numbers of all these ranges, one range after another."""
    numbers: Array = (starts - (lengths.cumsum() - lengths)).repeat(lengths)
    numbers += np.arange(len(numbers))
    return numbers


def hashed(*columns: Array) -> Array:
    """Hash each row of some columns of 64 bits, with SplitMix64. Stored fingerprints rely on it."""
    hashes = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        hashes += column.view(np.uint64)
        hashes += np.uint64(0x9E3779B97F4A7C15)
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
            hashes ^= hashes >> shift
            hashes *= np.uint64(factor)
        hashes ^= hashes >> 31
    return hashes


def is_dense(*columns: Array) -> bool:
    return _table_size(*columns) > 0


def _table_size(*columns: Array) -> int:
    """Return the size of a table by id, or zero if it would be much larger than the columns."""
    size = max(int(column.max(initial=0)) for column in columns) + 1
    is_small = size < 2 * sum(map(len, columns)) + 2**20
    return size if is_small and all(column.min(initial=0) >= 0 for column in columns) else 0
