"""Check and repair node ids: colliding, rounded, or spelt in more than one way."""

import re
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.graph.edge_list import EdgeList, objects
from pmgp_core.io.read.origin import Origin
from pmgp_core.io.read.tables.columns import Columns
from pmgp_core.io.read.tables.titles import id_spaces
from pmgp_core.runtime.progress import log

_WHOLE = r"^-?(0|[1-9]\d{0,17})([.,]0*)?$|^\d([.,]\d+)?[eE]\+?\d\d?$"
_EXPONENT = r"^\d([.,]\d+)?[eE]\+(1[1-9]|[23]\d)$"
_SPREADSHEET_DIGITS = 15


def in_id_spaces(origin: Origin, columns: Columns, links: EdgeList) -> EdgeList:
    """Prefix the ids with their kind if two kinds of node collide, as person 1 and movie 1 do."""
    ends = columns.title_of(columns.source), columns.title_of(columns.target)
    spaces = None if origin.via or origin.options.shape else id_spaces(*ends)
    is_declared = "(" in ends[0]
    if not spaces or not (is_declared or all(str(name).isdecimal() for name in links.names)):
        return links
    apart, count = replace(links, two_way=False).toward_things("target")
    if len(apart.names) == len(links.names):
        return links
    names = [f"{spaces[place >= count]} {name}" for place, name in enumerate(apart.names)]
    return replace(apart, names=objects(names), two_way=links.two_way)


def with_whole_numbers(links: EdgeList) -> EdgeList:
    """Merge ids such as 4 and 4.0 into one node, if every id is a whole number."""
    if links.names.dtype != object or not all(re.match(_WHOLE, name) for name in links.names[-1:]):
        return links
    texts = pa.array(map(str, links.names), pa.large_string())
    if not pc.all(pc.match_substring_regex(texts, _WHOLE)).as_py():
        return links
    values = [Decimal(name.replace(",", ".")) for name in texts.to_pylist()]
    if any(abs(value) >= 2**63 or value % 1 for value in values):
        return links
    names, places = np.unique(list(map(int, values)), return_inverse=True)
    if len(names) == len(values):
        return links
    return replace(links, names=names, sources=places[links.sources], targets=places[links.targets])


def check_not_rounded(origin: Origin, links: EdgeList) -> None:
    """Refuse long ids that a spreadsheet has rounded, since that merges nodes beyond repair."""
    names, rounded = links.names, []
    if names.dtype == object:
        texts = pa.array(map(str, names), pa.large_string())
        for name in texts.filter(pc.match_substring_regex(texts, _EXPONENT)).to_pylist():
            number = Decimal(name.replace(",", "."))
            if number >= 2**53 or len(number.as_tuple().digits) <= number.adjusted():
                rounded.append(name)
    elif len(long := names[names >= 10 ** (_SPREADSHEET_DIGITS + 1)]) > 4:
        digits = max(len(str(name).rstrip("0")) for name in long[:1000])
        rounded = [long[0]] if digits == _SPREADSHEET_DIGITS else []
    if rounded and not origin.options.shape:
        raise origin.error(
            f"ids such as {rounded[0]} were rounded, as spreadsheets round long numbers, "
            "so different nodes may have become one. Export the data again, with the ids as text. "
            "(--shape links reads them as they stand.)"
        )


def warn_of_lookalikes(origin: Origin, links: EdgeList) -> None:
    """Warn of names that differ only in case, blanks, Unicode form or a trailing ".0" or ".".

    They stay different nodes, but are often one name typed in two ways.
    """
    names = links.names
    if names.dtype != object or not len(names):
        return
    keys = pc.utf8_lower(pc.utf8_normalize(pa.array(map(str, names), pa.large_string()), "NFKD"))
    keys = pc.replace_substring_regex(keys, r"\s+|\.0*$", "").dictionary_encode()
    if spare := len(names) - len(keys.dictionary):
        groups = keys.indices.to_numpy()
        one, other = names[groups == np.bincount(groups).argmax()][:2]
        log.warning(
            "%s: %a and %a look alike, but are read as different nodes (%d such in all).",
            *(origin.title, one, other, spare),
        )
