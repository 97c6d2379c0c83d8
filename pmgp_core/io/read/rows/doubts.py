"""Stop and ask when the nodes that were read look like something else."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.graph.edge_list import EdgeList
from pmgp_core.graph.numbering import distinct
from pmgp_core.io.read.ambiguity import Choice, shape_choice
from pmgp_core.io.read.origin import Origin
from pmgp_core.io.read.rows.naming import texts_of
from pmgp_core.io.read.tables import titles
from pmgp_core.io.read.tables.columns import ROW, Columns
from pmgp_core.io.read.tables.separators import MAY_LIST, UNSEEN, separator_if_lists
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.progress import log
from pmgp_core.runtime.words.callers import say

# What programs write for a missing value, and words that may mean the same or be a node's name.
PLACEHOLDER = (
    r"^(NA|#?N/A|n/a|NaN|nan|NULL|[Nn]ull|None|<NA>|\\N|-9+(\.0)?|et al\.?"
    r"|\[(?i:deleted|removed|anonymous|no .*)\])$"
)
_PERHAPS_A_PLACEHOLDER = r"^(?i:na|none|nil|unknown|undefined|missing|anonymous|-1|[-?.]+)$"
_MOST_CELLS = 2000


def check_table(origin: Origin, columns: Columns, links: EdgeList) -> None:
    """Refuse a table's links if its cells list names, or its rows describe one thing each."""
    if links.names.dtype != object and not (columns.is_guessed and columns.header):
        check_placeholders(origin, links)
        return
    places = [distinct(links.sources), distinct(links.targets)]
    places = places[::-1] if origin.thing_end == "source" else places
    texts = texts_of(links.names)
    sides = {columns.source: texts.take(places[0])}
    for place in set(columns.targets) - {ROW}:
        things, prefix = texts.take(places[1]), f"{columns.name_of(place)} "
        if columns.targets[1:]:
            things = pc.utf8_slice_codeunits(
                things.filter(pc.starts_with(things, prefix)), len(prefix)
            )
        sides[place] = things
    if columns.targets[1:]:
        prefixes = "|".join(re.escape(columns.name_of(place)) for place in columns.targets)
        texts = pc.replace_substring_regex(texts, f"^({prefixes}) ", "")
    if origin.options.shape != "links" and links.names.dtype == object:
        _check_no_lists(origin, columns, sides, texts)
        _check_one_table(origin, links, texts)
    if (
        columns.is_guessed
        and (columns.header or columns.unread)
        and not (origin.via or origin.options.shape)
    ):
        _check_not_unique(origin, columns, links, places)
    check_placeholders(origin, links, texts)


def check_placeholders(origin: Origin, links: EdgeList, texts: pa.Array | None = None) -> None:
    """Refuse a name that programs write for a missing value, if several links meet in it."""
    names = links.names
    if "" in origin.options.missing or (names.dtype != object and np.sum(names < 0) != 1):
        return
    texts = texts_of(names) if texts is None else texts

    def matching(pattern: str) -> Array:
        return np.flatnonzero(
            pc.match_substring_regex(texts, pattern).fill_null(False).to_numpy(False)
        )

    suspects = matching(f"{PLACEHOLDER}|{_PERHAPS_A_PLACEHOLDER}")
    if not len(suspects) or len(matching("^([A-Z]{2}|-[0-9]+)$")) > max(1, len(names) / 2):
        return  # it is one of many codes, as NA is Namibia's
    starts, ends = (
        np.bincount(end, minlength=len(names)) for end in (links.sources, links.targets)
    )
    degrees, is_typical = starts + ends, np.isin(suspects, matching(PLACEHOLDER))
    is_typical &= bool(links.reading.shape)  # a node that was declared must be a hub
    least = np.where(is_typical, 2 + (starts * ends > 0)[suspects], max(3, degrees.max()))
    least[is_typical & (suspects < (links.first_side or 0))] = 1  # it would join a whole group
    if doubted := sorted(set(texts.take(suspects[degrees[suspects] >= least]).to_pylist())):
        raise origin.ambiguity(
            f"{doubted[0]} is read as a node, but may stand for a missing value.",
            Choice("If it names no node", {"missing": doubted}),
            Choice("If it is a node", {"missing": ""}),
        )
    for name in texts.take(suspects[is_typical]).to_pylist():
        log.warning(
            say("%s: %s is read as a node. If it names none, see --missing."), origin.title, name
        )


def check_one_numbering(
    origin: Origin, columns: Columns, links: EdgeList, egos: pa.ChunkedArray
) -> None:
    """Refuse names that recur under several egos, since each ego may number its own alters.

    Layers mostly do share their nodes. They are doubted only if each has the first so many names,
    and not all have as many.
    """
    codes = egos.combine_chunks().dictionary_encode("encode").indices.to_numpy().astype(np.int64)
    nodes = np.append(links.sources, links.targets)
    pairs = distinct(nodes.astype(np.int64) << 32 | np.tile(codes, 2))
    shares, sizes = np.bincount(pairs >> 32), np.bincount(pairs & 0xFFFFFFFF)
    if columns.ego is not None and shares.max(initial=0) > max(1, (codes.max(initial=0) + 1) / 2):
        name, restarts = columns.option_for(columns.ego), (pairs >> 32 < sizes[pairs & 0xFFFFFFFF])
        if "layer" in name.lower() and not (restarts.all() and sizes.min() < sizes.max()):
            return
        raise origin.ambiguity(
            f"the same names recur under most values of {name}, as if each had its own.",
            Choice(f"If they start again for each {name}", {"names_within": name}),
            shape_choice("links"),
        )


def _check_no_lists(
    origin: Origin, columns: Columns, sides: dict[int, pa.Array], texts: pa.Array
) -> None:
    """Refuse ends whose cells list several names. `sides` has each column's distinct names."""
    for place in (place for place, found in columns.separators.items() if found == UNSEEN):
        if pc.any(pc.match_substring_regex(sides[place], MAY_LIST)).as_py():
            raise origin.ambiguity(
                f"nothing shows what separates the names in {columns.name_of(place)}.",
                Choice("If blanks do", {"split_on": " "}),
                Choice("If semicolons do, or each cell has one name", {"split_on": ";"}),
            )
    listing, example, names = list[str](), "", None
    for place in sorted(sides.keys() - columns.separators.keys()):
        cells = sides[place]
        suspects = cells.filter(pc.match_substring_regex(cells, MAY_LIST))
        if len(suspects):
            names = names or set(texts.to_pylist())
            sure = suspects.filter(pc.match_substring_regex(suspects, "[;|]"))[:_MOST_CELLS]
            sample = {*sure.to_pylist(), *cells[:: len(cells) // _MOST_CELLS + 1].to_pylist()}
            if separator := separator_if_lists(sample, names):
                listing.append(columns.option_for(place))
                example = example or next(
                    cell for cell in sorted(sample) if re.search(separator, cell)
                )
    if listing:
        cause = f"the cells of {' and '.join(listing)} seem to be lists, such as {example[:80]!r}."
        whole = [] if origin.options.shape else [shape_choice("links")]
        raise origin.ambiguity(cause, Choice("To split them", {"split": listing}), *whole)


def _check_one_table(origin: Origin, links: EdgeList, texts: pa.Array) -> None:
    """Refuse a link such as Source to Target or Id to Label, which heads a second table."""
    keys = pc.replace_substring_regex(pc.utf8_lower(texts), r"[\W_]", "")
    is_source, is_target = (
        pc.match_substring_regex(keys, f"^({title.pattern}|{titles.KEY.pattern})$").to_numpy(False)
        for title in (titles.SOURCE, titles.TARGET)
    )
    if is_source.any() and is_target.any():
        degrees = np.bincount(np.append(links.sources, links.targets), minlength=len(texts))
        for row in np.flatnonzero(is_source[links.sources] & is_target[links.targets]):
            source, target = links.sources[row], links.targets[row]
            if degrees[source] == degrees[target] == 1 and len(links.sources) > 1:
                raise origin.error(
                    say(
                        "the row {}, {} seems to open a second table. Save each in a file of its "
                        "own, and give one of nodes as --nodes.",
                        links.names[source],
                        links.names[target],
                    )
                )


def _check_not_unique(
    origin: Origin, columns: Columns, links: EdgeList, places: list[Array]
) -> None:
    """Refuse ends of which one is unique to each row, and so can join no two rows."""
    for column, names in zip(columns.ends, places, strict=True):
        if len(names) == len(links.sources) and links.has_two_sides() and not columns.separators:
            [other] = set(columns.ends) - {column}
            nodes, things = map(columns.option_for, (column, other))
            options = {"source": nodes, "target" if origin.is_loading else "via": things}
            is_count = str(links.names[places[columns.ends.index(other)][0]]).isdecimal()
            is_thing = titles.THING.fullmatch(titles.key_of(things)) and not is_count
            raise origin.ambiguity(
                say(
                    "each row has its own {}, so it seems to list nodes or records, and not "
                    "links. Give a table of nodes as --nodes beside one of links, or name two "
                    "columns with --source, and --target or --via.",
                    columns.name_of(column),
                ),
                *[Choice(f"To link the {nodes} that share a {things}", {**options})]
                * bool(is_thing),
            )
