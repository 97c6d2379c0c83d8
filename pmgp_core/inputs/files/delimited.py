"""Edge lists, CSV and TSV: one link to a row."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from pmgp_core.graph.edge_list import EdgeList
from pmgp_core.inputs.columns import choose_columns
from pmgp_core.inputs.files.document import HEAD_BYTES, Document
from pmgp_core.inputs.files.heading import Row, blank_columns, is_number, split_heading
from pmgp_core.inputs.files.line_splitting import BLANKS, Block, without_lines
from pmgp_core.inputs.files.node_names import MissingEndError, links_of

_SAMPLE_ROWS = 1000
_COMMENT_MARKS = b"#%"
_SPACED_OR_EMPTY = rb"[#%]*([ \t,;].*)?"
_NO_SPREADSHEET_ERROR = rb"(?!N/A|[A-Z/0]+[!?]).*"
_EXCEL_HINT = re.compile(rb'"?sep=(.)"?[,;]*\n')
_NUMBERED = re.compile(r"\d+ +\d+( |$)")
_NETWORKX_ATTRIBUTES = re.compile(r"\S+ \S+ \{.*\}")


def read_delimited(document: Document) -> EdgeList:
    block = _block_of(document)
    head = _head(block.text)
    rows = list(islice(_rows_of_head(replace(block, text=head), block), _SAMPLE_ROWS))
    header, skipped = split_heading(document, rows, doubt_unknown=block.delimiter != BLANKS)
    data = [fields for _, fields in rows[skipped:]]
    if block.delimiter == BLANKS and data and len(header) > max(map(len, data)):
        header = []  # a title: its words name no columns
    widths = Counter(map(len, data))
    width = len(header) or max(widths, default=2)
    if not header and not all(is_number(field) for fields in data for field in fields[2:]):
        width = widths.most_common(1)[0][0]
    elif not header and len(widths) > 1 and width > 4:
        width = 4  # rows of many lengths are adjacency lists, which we must not misread
    columns = choose_columns(document, header, width, blank_columns([header, *data]))
    if skipped:
        first_line = rows[skipped][0] if data else rows[-1][0] + 1
        start = sum(len(line) + 1 for line in head.split(b"\n", first_line)[: first_line - 1])
        block = replace(block, text=block.text[start:], first_line=first_line)
    try:
        return links_of(document, columns, block.columns(columns.wanted, max(width, 2)))
    except MissingEndError:
        return links_of(document, columns, block.checked_columns(columns.wanted, max(width, 2)))


def _block_of(document: Document) -> Block:
    """The document without its comments, and its delimiter."""
    text = document.text
    if len(text) > HEAD_BYTES and b"\n" not in text[:HEAD_BYTES]:
        raise document.error("it is over 1 MiB long, so this is not a table. See --format.", 1)
    hint = _EXCEL_HINT.match(text)
    text = without_lines(text[hint.end() - 1 :] if hint else text, _COMMENT_MARKS, _SPACED_OR_EMPTY)
    lines = [line.strip() for line in _head(text).decode(errors="ignore").split("\n")]
    lines = list(islice(filter(None, lines), _SAMPLE_ROWS))
    plain = [line for line in lines if line[0] not in "#%"] or lines
    if hint:
        delimiter = hint[1].decode(errors="ignore") or ","
    else:
        delimiter = "\t" if document.options.format == "tsv" else _delimiter_of(plain)
    if not _has_hashtags(lines, delimiter):
        text = without_lines(text, _COMMENT_MARKS, _NO_SPREADSHEET_ERROR)
    if delimiter == BLANKS:
        if b"#" in text:
            text = re.sub(rb'[ \t]#[ \t][^"\n]*$', b"", text, flags=re.MULTILINE)
        if plain and _NETWORKX_ATTRIBUTES.fullmatch(plain[-1]):
            text = re.sub(rb" \{(?:.*'weight': ([-+.\de]+))?.*\}$", rb" \1", text, flags=re.M)
    return Block(document, text, delimiter=delimiter)


def _head(text: bytes) -> bytes:
    return text if len(text) <= HEAD_BYTES else text[: text.rfind(b"\n", 0, HEAD_BYTES) + 1]


def _rows_of_head(head: Block, whole: Block) -> Iterator[Row]:
    """The head may end inside a quote that the rest closes, or hold nothing but comments."""
    safe = head.text.count(b'"') % 2 == 0 and head.text.strip()
    return (head if safe else whole).rows()


def _delimiter_of(lines: list[str]) -> str:
    """The first that splits most lines. Commas come late, since names and decimals hold them."""

    def share(delimiter: str) -> float:
        try:
            rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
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
    return best if shares[best] >= 0.5 else BLANKS


def _has_hashtags(lines: list[str], delimiter: str) -> bool:
    """Whether a line such as `#python,ann` is a link and not a comment."""
    rows = [line.split(None if delimiter == BLANKS else delimiter) for line in lines]
    marked = [row for row in rows if row[0].startswith(("#", "%"))]
    plain = [row for row in rows if not row[0].startswith(("#", "%"))]
    if any(re.match(r'\s*"?[#%]\w', row[1]) for row in rows if row[1:]):
        return True
    if not (marked and plain) or is_number(plain[-1][0].strip()) or delimiter == BLANKS:
        return False
    return rows[0] is plain[0] and all(len(row) == len(plain[0]) for row in marked)
