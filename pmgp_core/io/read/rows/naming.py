"""Settle the names of nodes: missing, spelt in more than one way, colliding or rounded."""

import unicodedata
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.graph.edge_list import EdgeList, objects
from pmgp_core.graph.numbering import distinct
from pmgp_core.io.read.ambiguity import Choice, shape_choice
from pmgp_core.io.read.options import FileOptions
from pmgp_core.io.read.origin import Origin
from pmgp_core.io.read.tables import titles
from pmgp_core.io.read.tables.cells import is_missing, text_of
from pmgp_core.io.read.tables.columns import Columns
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.progress import log
from pmgp_core.runtime.words.callers import say

_WHOLE = r"^-?(0|[1-9]\d{0,17})([.,]0*)?$|^\d([.,]\d+)?[eE]\+?\d\d?$"
_EXPONENT = r"^\d([.,]\d+)?[eE]\+(1[1-9]|[23]\d)$"
_SPREADSHEET_DIGITS = 15


def settle_names(origin: Origin, links: EdgeList) -> tuple[EdgeList, Array | None]:
    """Drop the names that are missing, and merge those that are one name spelt in two ways.

    Also returns which rows had both their ends, or None if all did. The commonest spelling stays.
    """
    options, names = origin.options, links.names
    if names.dtype != object and not options.missing:
        return links, None
    texts, are_texts = texts_of(names), set(map(type, names)) <= {str, type(None)}
    if are_texts and (origin.path or links.reading.shape):  # a graph object's nodes are distinct
        keys = whole_numbers(canonical(options, texts))
        into = _commonest_spellings(links, keys)
        _check_lookalikes(origin, links, into == np.arange(len(names)), keys)
    else:
        is_absent = pc.is_in(texts, pa.array(options.missing, pa.string())).to_numpy(False)
        into = np.where(is_absent | texts.is_null().to_numpy(False), -1, np.arange(len(names)))
    if np.array_equal(into, np.arange(len(names))):
        return links, None
    has_ends = (into[links.sources] >= 0) & (into[links.targets] >= 0)
    return links.without(~has_ends, "with an end missing").merged(into), has_ends


def texts_of(names: Array) -> pa.Array:
    """Return the names as text, with null for None or NaN."""
    try:
        return (
            pa.array(names, pa.string())
            if names.dtype == object
            else pa.array(names).cast(pa.string())
        )
    except (pa.ArrowException, UnicodeError):
        texts = (None if is_missing(name) else text_of(name) for name in names)
        return pa.array(
            (text and text.encode(errors="replace").decode() for text in texts), pa.string()
        )


def canonical(options: FileOptions, texts: pa.Array) -> pa.Array:
    """Return for each text the form that all spellings of its name share, or null for no name."""
    texts = pc.utf8_trim_whitespace(
        texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts
    )
    texts = pc.if_else(pc.is_in(texts, pa.array(["", *options.missing])), None, texts)
    if options.merge_lookalikes:
        return _lookalike_keys(texts)
    # Arrow can decompose letters, but does not compose them.
    is_foreign = pc.invert(pc.string_is_ascii(texts)).fill_null(False)
    foreign = texts.filter(is_foreign).dictionary_encode()
    composed = [unicodedata.normalize("NFC", text) for text in foreign.dictionary.to_pylist()]
    return pc.replace_with_mask(
        texts, is_foreign, pa.array(composed, texts.type).take(foreign.indices)
    )


def _lookalike_keys(texts: pa.Array) -> pa.Array:
    """Drop case, blanks, Unicode's variants, a leading @, and a trailing "." or ".0"."""
    folded = pc.utf8_lower(pc.utf8_normalize(texts, "NFKD"))
    return pc.replace_substring_regex(folded, r"^@|\s+|\.0*$", "")


def _codes(links: EdgeList, keys: pa.Array) -> Array:
    """Number the keys so that equal ones on one side agree. A null gets a number below zero."""
    codes = keys.dictionary_encode().indices.fill_null(-1).to_numpy().astype(np.int64) * 2
    codes[len(codes) if links.first_side is None else links.first_side :] += 1
    return np.asarray(codes)


def _commonest_spellings(links: EdgeList, keys: pa.Array) -> Array:
    """Return for each name the place of the commonest one with its key, or -1 if it has none."""
    codes, count = _codes(links, keys), len(keys)
    if np.bincount(codes[codes >= 0]).max(initial=0) < 2:
        return np.where(codes < 0, -1, np.arange(count))
    uses = np.bincount(links.sources, minlength=count) + np.bincount(links.targets, minlength=count)
    order = np.lexsort((-uses, codes))
    return np.where(codes < 0, -1, order[codes[order].searchsorted(codes)])


def _check_lookalikes(origin: Origin, links: EdgeList, is_kept: Array, keys: pa.Array) -> None:
    """Warn of names that may be one typed in two ways. Refuse if an @ keeps the two ends apart."""
    if origin.options.merge_lookalikes is not None:
        return
    codes, names = _codes(links, _lookalike_keys(keys))[is_kept], links.names[is_kept]
    counts = np.bincount(codes)
    if not (spare := len(codes) - np.count_nonzero(counts)):
        return
    alike = names[counts[codes] > 1]
    marked = [name for name in alike if name.startswith("@")]
    one, other = names[codes == (codes[names == marked[0]][0] if marked else counts.argmax())][:2]
    words = f"{one!a} and {other!a} look alike ({spare:,} such in all)"
    if marked[1:] and 4 * len(marked) >= len(alike):
        raise origin.ambiguity(
            f"{words}.",
            Choice("If they are one node", {"merge_lookalikes": True}),
            Choice("If they are two", {"merge_lookalikes": False}),
        )
    log.warning(
        say("%s: %s, but are read as different nodes. See --merge-lookalikes."), origin.title, words
    )


def in_id_spaces(origin: Origin, columns: Columns, links: EdgeList) -> EdgeList:
    """Prefix the ids with their kind if two kinds of node collide, as person 1 and movie 1 do."""
    ends = columns.title_of(columns.source), columns.title_of(columns.targets[0])
    spaces, is_declared = titles.id_spaces(*ends), "(" in ends[0]
    if origin.via or origin.options.shape or not (spaces or titles.may_be_two_kinds(*ends)):
        return links
    if not (is_declared or links.names.dtype != object or are_whole(texts_of(links.names))):
        return links
    sides = distinct(links.sources), distinct(links.targets)
    if not np.isin(*sides).any():
        return links
    if spaces is None:
        numbers = pc.replace_substring(texts_of(links.names), ",", ".").cast(pa.float64())
        low, high = sorted(pc.max(numbers.take(side)).as_py() for side in sides)
        if not titles.may_be_two_kinds(*ends, differ_in_range=high > 1.5 * low + 10):
            return links
        second = "target_label" if origin.is_loading else "via"
        named = {} if origin.options.source else {"source": ends[0], "target": ends[1]}
        raise origin.ambiguity(
            f"{ends[0]} and {ends[1]} may number different kinds of node.",
            Choice("If they do", {**named, second: ends[1]}),
            shape_choice("links"),
        )
    apart = replace(links, two_way=False).toward_things("target")
    count = apart.first_side or 0
    names = [f"{spaces[place >= count]} {name}" for place, name in enumerate(apart.names)]
    reading = replace(links.reading, sides=list(spaces))
    return replace(
        apart, names=objects(names), two_way=links.two_way, first_side=None, reading=reading
    )


def are_whole(keys: pa.Array) -> bool:
    """Tell whether every name is a whole number, however it is spelt."""
    known = keys.drop_null()
    return all(
        pc.all(pc.match_substring_regex(some, _WHOLE)).as_py() for some in (known[-1:], known)
    )


def whole_numbers(keys: pa.Array) -> pa.Array:
    """Spell 4.0 and 4e0 as 4, if every name is a whole number."""
    if not (are_whole(keys) and pc.any(pc.match_substring_regex(keys, "[.,eE]")).as_py()):
        return keys
    values = [key and Decimal(key.replace(",", ".")) for key in keys.to_pylist()]
    if any(value and (abs(value) >= 2**63 or value % 1) for value in values):
        return keys
    return pa.array([None if value is None else str(int(value)) for value in values], keys.type)


def check_not_rounded(origin: Origin, links: EdgeList) -> None:
    """Refuse long ids that a spreadsheet has rounded, since that merges nodes beyond repair."""
    names, rounded = links.names, []
    if names.dtype == object:
        texts = texts_of(names)
        for name in texts.filter(pc.match_substring_regex(texts, _EXPONENT)).to_pylist():
            number = Decimal(name.replace(",", "."))
            if number >= 2**53 or len(number.as_tuple().digits) <= number.adjusted():
                rounded.append(name)
    elif len(long := names[names >= 10 ** (_SPREADSHEET_DIGITS + 1)]) > 4:
        digits = max(len(str(name).rstrip("0")) for name in long[:1000])
        rounded = [long[0]] if digits == _SPREADSHEET_DIGITS else []
    if rounded and not origin.options.shape:
        raise origin.error(
            say(
                "ids such as {} were rounded, as spreadsheets round long numbers, so different "
                "nodes may have become one. Export the data again, with the ids as text. (--shape "
                "links reads them as they stand.)",
                rounded[0],
            )
        )
