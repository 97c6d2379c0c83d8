"""Read tables of delimited text: edge lists, CSV and TSV."""

import csv
import re
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import islice

from pmgp_core.graph.edge_list import EdgeList
from pmgp_core.graph.numbering import distinct
from pmgp_core.io.read.ambiguity import Choice
from pmgp_core.io.read.files.document import HEAD_BYTES, Document
from pmgp_core.io.read.files.line_splitting import BLANKS, QUOTED_CELL, TextBlock
from pmgp_core.io.read.files.node_names import BrokenNameError, links_of_text
from pmgp_core.io.read.files.readers.tabular import comments, tagged
from pmgp_core.io.read.files.readers.tabular.cell_table import matrix_or_lists
from pmgp_core.io.read.files.readers.tabular.heading import split_heading, with_row_names_title
from pmgp_core.io.read.origin import SAMPLE_ROWS
from pmgp_core.io.read.tables.cells import NumberedRow, TextRows, is_number
from pmgp_core.io.read.tables.columns import choose_columns
from pmgp_core.runtime.progress import log
from pmgp_core.runtime.words.callers import say

_EXCEL_HINT = re.compile(rb'"?sep=(.)"?[,;]*\n')
_NUMBERED = re.compile(r"\d+ +\d+( |$)")
_NETWORKX_ATTRIBUTES = re.compile(r"\S+ \S+( [^\s,;{]+)* \{.*\}")
_TUPLE = re.compile(rb"(?m)(?:^|(?<= ))\([^()\n]*\)")
_TWO_TUPLES = re.compile(r"\([^()]*\) \([^()]*\)( .*)?")
_SECTION = rb"(?im)^[#*\[ ]*(?:%b)[\]:,;\t ]*$"
_NODES_SECTION = re.compile(_SECTION % b"actors|nodes|vertices")
_LINKS_SECTION = re.compile(_SECTION % b"edges|links|ties")
_FOUR_WORDS = re.compile(rb"^[ \t]*(\S+) +(\S+) +(\S+) +(\S+)", re.MULTILINE)


def read_delimited(document: Document) -> EdgeList:
    """Read a text table, after detecting its delimiter, comments, shape, header and columns."""
    if tagged.OPENING.match(document.text):
        return tagged.read_tagged(document)
    block, is_networkx = _block_of(document)
    rows = _sample(block)
    whole = cache(lambda: [fields for _, fields in block.rows()])
    sample = [fields for _, fields in rows]
    commented = comments.header_in(document, block.delimiter, sample)
    if not (is_networkx or commented) and (
        found := matrix_or_lists(document, lambda limit: sample[:limit] if limit else whole())
    ):
        return found
    header, skipped = split_heading(
        document, rows, refuse_ambiguous=block.delimiter != BLANKS, has_header=bool(commented)
    )
    data = [fields for _, fields in rows[skipped:]]
    if skipped:
        first_line = rows[skipped][0] if data else rows[-1][0] + 1
        below = b"".join(block.text.split(b"\n", first_line - 1)[first_line - 1 :])
        block = replace(block, text=below, first_line=first_line)
    if block.delimiter == BLANKS and data:
        if len(header) > max(map(len, data)) or all(map(str.isdecimal, header)):
            header = []  # a title, or counts: they name no columns
        if not header and _has_names_of_two_words(document, data, is_networkx=is_networkx):
            block = replace(block, text=_FOUR_WORDS.sub(rb'"\1 \2" "\3 \4"', block.text))
            data = [fields for _, fields in _sample(block)]
    header = with_row_names_title(header, data) or commented
    width = max(2, len(header) or _width(data))
    columns = choose_columns(document, header, data, width)
    is_open_ended = document.options.source and max(columns.ends) + 1 < (len(header) or 1 << 30)
    widest, names = (
        None if is_open_ended else width,
        sorted({*columns.ends} - {*columns.separators}),
    )
    try:
        links = links_of_text(document, columns, block.columns(columns.wanted, widest, names))
    except BrokenNameError:
        links = links_of_text(
            document, columns, block.checked_columns(columns.wanted, widest, names)
        )
    if not header and data and document.options.header is None:
        _check_counts(document, rows[: skipped or 1], links)
    return links


def _width(data: TextRows) -> int:
    """Return the number of columns of a table that has no header."""
    widths = Counter(map(len, data))
    if not all(is_number(field) for fields in data for field in fields[2:]):
        return widths.most_common(1)[0][0]
    widest = max(widths, default=2)
    return min(widest, 4) if len(widths) > 1 else widest  # longer ones may be adjacency lists


def _check_counts(document: Document, first: list[NumberedRow], links: EdgeList) -> None:
    """Refuse lone numbers above the links that do not count them, or a first link that may."""
    (line, _), fields = first[0], [field for _, row in first for field in row]
    if not all(field.isascii() and field.isdecimal() and len(field) < 19 for field in fields):
        return
    counts, found = list(map(int, fields)), len(links.sources) + links.reading.dropped
    if len(first[0][1]) == 1:
        if counts[1:]:
            document.check_link_count(found, counts[1])
        elif not (counts[0] == found or len(links.names) <= counts[0] <= 2 * len(links.names)):
            raise document.error(
                f"a link needs two nodes, and {counts[0]} is no count of them.", line
            )
    elif len(counts) == 2 and links.names.dtype != object and len(links.sources) >= 5:
        if abs(counts[1] - found) > found / 10 + 1:
            return
        others = links.names[distinct(links.sources[1:], links.targets[1:])]
        is_near = (
            len(others) <= counts[0] <= 1.1 * len(others) or 0 <= counts[0] - others.max() <= 1
        )
        if is_near and (counts[1] == found - 1 or counts[1] not in others):
            raise document.ambiguity(
                f"`{' '.join(fields)}` may count the nodes and the links, or be a link.",
                Choice("To skip it", {"header": True}),
                Choice("To keep it", {"header": False}),
                line=line,
            )


def _has_names_of_two_words(document: Document, data: TextRows, *, is_networkx: bool) -> bool:
    """Tell whether each row, split at blanks, holds two names of two words each.

    Other names with blanks are refused, since nothing tells where the first one ends.
    """
    if document.options.source or document.options.shape:
        return False
    words = [row[:2] + [field for field in row[2:] if not is_number(field)] for row in data]
    widths = set(map(len, words))
    if widths == {4} and not any(is_number(word) for row in data for word in row[:4]):
        given, family = ({word for row in words for word in row[at::2]} for at in (0, 1))
        firsts, seconds = ({tuple(row[at : at + 2]) for row in words} for at in (0, 2))
        if firsts & seconds and not given & family:
            return True
    leading = {word for row in words for word in row[:2]}
    recur = len(widths) > 1 and any(word in leading for row in words for word in row[2:])
    if recur or (is_networkx and widths != {2}):
        longest = max(words, key=len)
        raise document.ambiguous_shape(
            f"its names seem to hold blanks, as in {' '.join(longest)[:80]!r}. Quote "
            "them, or put commas or tabs between them.",
            "lists",
            "groups",
        )
    return False


def _block_of(document: Document) -> tuple[TextBlock, bool]:
    """Return the text without comments and with its delimiter, and whether NetworkX wrote it."""
    text = document.text
    if len(text) > HEAD_BYTES and b"\n" not in text[:HEAD_BYTES]:
        raise document.error(say("it is over 1 MiB long, so this is not a table. See --format."), 1)
    hint = _EXCEL_HINT.match(text)
    text = comments.without_unambiguous(
        _links_section(document, text[hint.end() - 1 :] if hint else text)
    )
    if _has_stray_quotes(text):
        return TextBlock(document, text, delimiter="\t", has_quoting=False), False
    lines = _first_lines(text)
    plain = [line for line in lines if line[0] not in "#%"] or lines
    if plain and all(map(_TWO_TUPLES.fullmatch, plain)):  # the nodes of NetworkX's grids
        text = _TUPLE.sub(rb'"\g<0>"', text)
        lines = plain = [re.sub(r'"[^"]*"', "_", line, count=2) for line in _first_lines(text)]
    if hint:
        delimiter = hint[1].decode(errors="ignore") or ","
    else:
        # A lone node has no delimiter.
        least = 0 if document.options.shape in ("lists", "groups") else 0.5
        delimiter = "\t" if document.options.format == "tsv" else _delimiter_of(plain, least)
    takes_one_column = document.lists_nodes or (
        document.options.shape == "groups" and document.options.source
    )
    if takes_one_column and plain and not re.search(r"[\t;,| ]", plain[0]):
        delimiter = "\t"  # its one title shows that the blanks and commas below separate no columns
    text, is_networkx = comments.without_ambiguous(document, text, lines, delimiter), False
    if delimiter == BLANKS:
        if document.options.shape in ("lists", "groups"):  # where no count of fields would show it
            text = text.replace("\N{NO-BREAK SPACE}".encode(), b" ")
        if b"#" in text:
            text = re.sub(rb'("[^"\n]*")|[ \t]#[ \t].*', rb"\1", text)
        if plain and _NETWORKX_ATTRIBUTES.fullmatch(plain[-1]):
            text = re.sub(rb" \{(?:.*'weight': ([-+.\de]+))?.*", rb" \1", text)
            is_networkx = True
    return TextBlock(document, text, delimiter=delimiter), is_networkx


def _first_lines(text: bytes) -> list[str]:
    """Return the first lines that are not blank, with each quoted cell on one line."""
    head = _head(text)
    if b'"' in head:
        head = re.sub(QUOTED_CELL, lambda cell: cell[0].replace(b"\n", b" "), head)
    lines = head.decode(errors="ignore").lstrip().split("\n", 4 * SAMPLE_ROWS)[: 4 * SAMPLE_ROWS]
    return list(islice(filter(None, map(str.strip, lines)), SAMPLE_ROWS))


def _links_section(document: Document, text: bytes) -> bytes:
    """Empty all above the heading of the links, if a section of nodes comes first."""
    nodes = _NODES_SECTION.search(text, 0, 1 << 12)
    if not (nodes and (links := _LINKS_SECTION.search(text, nodes.end()))):
        return text
    log.warning(
        "%s: only the links below line %d are read.",
        document.title,
        document.line_at(links.start()),
    )
    return b"\n" * text.count(b"\n", 0, links.end()) + text[links.end() :]


def _has_stray_quotes(text: bytes) -> bool:
    """Tell whether the lines that leave a quote open are all whole rows of tabs.

    Quotes then mean nothing, as in an export from Web of Science.
    """
    first = text[:HEAD_BYTES].lstrip(b"\n").partition(b"\n")[0]
    if (tabs := first.count(b"\t")) < 2 or b'"' in first or b'"' not in text:
        return False
    odd = [line for line in text.split(b"\n") if line.count(b'"') % 2]
    return bool(odd) and all(line.count(b"\t") >= tabs for line in odd)


def _sample(block: TextBlock) -> list[NumberedRow]:
    """Return the first rows, by which the table is judged.

    Only the head is decoded, unless it ends inside a quote or holds nothing but comments.
    """
    head = _head(block.text)
    if not (block.has_quoting and head.count(b'"') % 2) and head.strip():
        block = replace(block, text=head)
    return list(islice(block.rows(), SAMPLE_ROWS))


def _head(text: bytes) -> bytes:
    """Return the whole lines within the first HEAD_BYTES of the text."""
    return text if len(text) <= HEAD_BYTES else text[: text.rfind(b"\n", 0, HEAD_BYTES) + 1]


def _delimiter_of(lines: list[str], least: float) -> str:
    """Return the delimiter that splits the most lines, or BLANKS if its share is below `least`.

    In a tie, tabs and semicolons win over commas, which names and decimals may hold.
    """

    unquoted = [re.sub(r'(?<=\s)"[^"]*"', "_", line) for line in lines]

    def share(delimiter: str) -> float:
        try:
            rows = list(csv.reader(unquoted, delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return 0
        return sum(len(row) > 1 for row in rows) / max(1, len(rows))

    body = lines[len(lines) // 2 :]
    if all(_NETWORKX_ATTRIBUTES.fullmatch(line) or _NUMBERED.match(line) for line in body):
        return BLANKS
    shares = {delimiter: share(delimiter) for delimiter in "\t;,|"}
    best = max(shares, key=shares.__getitem__)
    if best in "\t|" and shares[best] < 1 and len({len(line.split()) for line in lines}) == 1:
        return best if len(lines[0].split()) == 1 else BLANKS
    if best == "\t" and all(len(line.split()) == 2 for line in lines):
        return "\t" if any(not is_number(field) for field in lines[-1].split()) else BLANKS
    return best if shares[best] and shares[best] >= least else BLANKS
