"""The formats that declare their nodes. Each sample is a triangle, a tail and a lone node."""

import io
import json
import zipfile

import networkx as nx
import openpyxl
import pytest
import scipy.io
from hypothesis import example, given, settings
from hypothesis import strategies as st

from pmgp_core import InputError
from pmgp_core.io.read.files.formats import READERS
from pmgp_core.io.read.graphs import read_graph
from tests.core.read.reading import expect, pairs, read
from tests.core.read.test_tables import SAVED
from tests.graphs import small_graphs

LINKS = [(1, 2), (2, 3), (1, 3), (3, 4)]
LINES = "1 2\n2 3\n1 3\n3 4\n"
GRAPHML = (
    '<?xml version="1.0"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    '<graph edgedefault="undirected"><node id="1"><graph><node id="5"/></graph></node>\n'
    + "".join(f'<edge source="{a}" target="{b}"/>\n' for a, b in LINKS)
    + "</graph></graphml>"
)
SAMPLES = {
    "dimacs": "c hello\np edge 5 4\nn 1 9\n" + "".join(f"e {a} {b}\n" for a, b in LINKS),
    "dimacs-binary": b"11\np edge 5 4\n\x00\x80\xc0\x20\x00",
    "mtx": "%%MatrixMarket matrix coordinate pattern symmetric\n% note\n5 5 4\n" + LINES,
    "mtx without its banner": "5 5 4\n" + LINES,
    "metis": "% note\n5 4\n2 3\n1 3\n1 2 4\n3\n\n",
    "metis with weights": "5 4 011\n7 2 9 3 9\n7 1 9 3 9\n7 1 9 2 9 4 9\n7 3 9\n7\n",
    "konect": "% sym unweighted\n% 4 5 5\n" + LINES,
    "pajek": "% note\n*Vertices 5\n*Arcs\n1 2 1\n*Edges\n  2  3\n*Edgeslist\n3 1 4\n",
    "pajek matrix": "*vertices 5\n*matrix\n0 1 1 0 0\n0 0 1 0 0\n0 0 0 1 0\n" + "0 0 0 0 0\n" * 2,
    "gml": 'Creator "x"\ngraph\n[\n'
    + "".join(f"node [ id {node} ]\n" for node in range(1, 6))
    + "".join(f"edge [ source {a} target {b} ]\n" for a, b in LINKS * 2)
    + "]\n",
    "graphml": GRAPHML,
    "gexf": '<gexf><graph><nodes><node id="5"/></nodes><edges>\n'
    + "".join(f'<edge source="{a}" target="{b}"/>\n' for a, b in LINKS)
    + "</edges></graph></gexf>",
    "json": json.dumps({"nodes": [{"id": n} for n in range(1, 6)], "links": LINKS}),
    "json lists": '{"1": [2, 3], "2": [3], "3": [4], "5": []}',
    "apoc-csv": "An export\n_ID,_START,_END\n1\n2\n3\n4\n5,,\n"
    + "".join(f",{a},{b}\n" for a, b in LINKS),
    "dot": '/* 7 -- 8 */ Graph "g" {\na=b; edge [x=<<b>>] 1:n -- {2 -- "3"} 3--4 [label="5--1"] 5}',
    "dl": "dl n=5 format=edgelist1\ndata:\n" + LINES + "4 5 0\n",
    "dl half": "DL N=5 FORMAT=LOWERHALF DIAGONAL ABSENT\nDATA:\n1\n1 1\n0 0 1\n0 0\n0 0\n",
    "dl embedded": "dl n=5\nlabels embedded\ndata:\n1 2 3 4 5\n1 0 1 1 0 0\n2 0 0 1 0 0\n"
    "3 0 0 0 1 0\n4 0 0 0 0 0\n5 0 0 0 0 0\n",
    "gdf": "nodedef>name VARCHAR\n'5'\nedgedef>node1,node2\n" + LINES.replace(" ", ","),
    "tgf": "1\n2\n3\n4\n5\n#\n" + LINES,
    "sif": "3 pp 1 2 4\n1 pp 2\n5\n",
    "matrix": "Who knows whom\n,1,2,3,4,5\n1,,x,x\n2,,,x\n3,,,,x\n4\n5\n",
    "lists": "1: 2 3\n2: 1 3\n3: 1 2 4\n4: 3\n5:\n",
}


@pytest.mark.parametrize("content", SAMPLES.values(), ids=SAMPLES)
def test_formats_are_told_by_content_and_keep_lone_nodes(tmp_path, content):
    saved = (
        [content]
        if isinstance(content, bytes)
        else [content, content.replace("\n", "\r\n").encode("utf-16")]
    )
    for links in (read(tmp_path, form) for form in saved):
        assert (len(links.names), pairs(links)) == (5, expect(*LINKS))


def write_matrix(graph, file):
    scipy.io.mmwrite(file, nx.to_scipy_sparse_array(graph))


@pytest.mark.parametrize(
    "write", [nx.write_gml, nx.write_gexf, nx.write_graphml, nx.write_pajek, write_matrix]
)
@settings(max_examples=20)
@given(graph=small_graphs().filter(nx.number_of_edges))
def test_what_other_libraries_write(tmp_path, write, graph):
    graph, file = nx.relabel_nodes(graph, lambda node: str(node + 1)), io.BytesIO()
    weights = {edge: place + 0.5 for place, edge in enumerate(graph.edges)}
    nx.set_edge_attributes(graph, weights, "weight")
    write(graph, file)
    links = read(tmp_path, file.getvalue(), weight="weight")
    assert (len(links.names), pairs(links)) == (len(graph), expect(*graph.edges))
    assert sorted(links.weights) == list(weights.values())
    assert all(links.two_way) if hasattr(links.two_way, "__len__") else links.two_way


def test_two_kinds_of_node_are_kept_apart(tmp_path):
    for heading in (
        "% bip unweighted\n",
        "%%MatrixMarket matrix coordinate pattern general\n1 2 2\n",
    ):
        links = read(tmp_path, heading + "1 1\n1 2\n")
        assert pairs(links) == expect(("row 1", "column 1"), ("row 1", "column 2"))


def test_labels_name_the_nodes_only_if_they_are_distinct(tmp_path):
    for second, expected in (("b c", ("a", "b c")), ("a", (1, 2))):
        assert pairs(read(tmp_path, f'*Vertices 2\n1 "a"\n2 "{second}"\n*Edges\n1 2')) == expect(
            expected
        )


ENTITIES = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a", SAMPLES["dimacs"][:-6], "line 6: the file ends after 3 of the 4"),
        ("a", SAMPLES["dimacs"] + "e 1 6\n", "line 8: expected a node from 1 to 5, but found '6'"),
        ("a", SAMPLES["dimacs"] + "what 1 2\n", "line 8: expected a link"),
        ("a.clq", "e 1 2\n", "needs a line `p edge"),
        ("a", "p edge 99999999999 0\n", "line 1: it declares 99,999,999,999 nodes"),
        ("a", SAMPLES["dimacs-binary"][:-1], "cut short"),
        ("a", SAMPLES["mtx"][:-4], "3 of the 4"),
        ("a", SAMPLES["mtx"] + "0 1\n", "line 8: expected a node"),
        ("a", "%%MatrixMarket matrix array real general\n1 1\n1\n", "line 2: expected a sparse"),
        ("a.graph", "3 2\n2\n1 3\n", "cut short"),
        ("a.graph", "3 2\n2\n1 x\n2\n", "line 3: expected a node"),
        ("a.graph", "2 1\n2\n1\n1\n", "line 4: there are more rows"),
        ("a", SAMPLES["konect"][:-4], "3 of the 4"),
        ("a", "*Vertices 2\n1 a\n", "cut short"),
        ("a", "*Vertices 2\n*Edges\n1 3\n", "line 3: expected a node"),
        ("a", SAMPLES["gml"][:-3], "line 1[67]: this GML is broken or cut short"),
        ("a", "graph [ " + "x [ " * 5000, "nest"),
        ("a", GRAPHML[:-10], "line 8: this XML is broken or cut short"),
        ("a", "<graphml>" + "<a>" * 5000, "line 1: its elements nest"),
        ("a", SAMPLES["gexf"][:-5], "broken or cut short"),
        ("a", SAMPLES["json"][:-5], "line 1: this JSON is broken or cut short"),
        ("a", "// a note\n" + SAMPLES["json"], "line 1: this JSON is broken"),
        ("a", '{"a": ' + "[" * 100_000, "nest"),
        ("a", '{"nodes": [{"id": "a"}], "links": [["x", "y"]]}', "not among its nodes"),
        ("a", SAMPLES["dot"][:-1], "line 2: this DOT cannot be read"),
        ("a", "graph " + "{" * 5000, "nest"),
        ("a", "graph {{{0} -- {0}}}".format({*range(1100)}), "imply over 1,000,000"),
        ("a", SAMPLES["dl half"][:-3], "expected 10 values"),
        ("a", "dl n=40000 data: 1", "cut short"),
        ("a", "dl n=99999999999 format=el1 data:", "declares 99,999,999,999"),
        ("a", "dl n=2 nm=2\nlevel labels: A,B\ndata: 0 1 1 0 0 0 0 0", "linked_if='A'"),
        ("a", "nodedef>name\n1\n", "cut short"),
        ("a.tgf", "1\n#\n1 2", "not among its nodes"),
        ("a", "<html></html>", "not GraphML"),
        (
            "a",
            f'<!DOCTYPE g [<!ENTITY e0 "ha">{ENTITIES}]><graphml><graph><node id="&e10;"/>',
            "amplification",
        ),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_broken_files(tmp_path, name, content, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, content, name)


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


TOKENS = [
    *b'\n\r\t ,;"#%*<>[]&-09\x00\xff',
    b"99999",
    b"\xc2\xb2",
    b"1e999",
    b"*Edges",
    *b"{}=:!'",
    b"\n\n",
    b"9" * 30,
]


@st.composite
def damaged_files(draw):
    content = as_bytes(draw(st.sampled_from([*SAMPLES.values(), *SAVED.values(), LINES])))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(content)))
        token = draw(st.sampled_from([b"", *TOKENS]))
        token = bytes([token]) if isinstance(token, int) else token
        content = content[:start] + token + content[start + draw(st.sampled_from([0, 1, 3, 999])) :]
    return content


def check_read_or_refused(tmp_path, content, kind, weight):
    try:
        links = read(tmp_path, content, weight=weight, format=kind)
    except InputError as error:
        refusal = str(error)
    else:
        refusal = None
        assert len(links.sources) == len(links.targets)
        assert all(0 <= end < len(links.names) for end in (*links.sources, *links.targets))
        assert links.weights is None or len(links.weights) == len(links.sources)
    assert refusal is None or refusal.startswith(str(tmp_path / "graph"))


@pytest.mark.parametrize("examples", [250, pytest.param(1500, marks=pytest.mark.slow)])
def test_a_damaged_file_is_read_or_refused_but_never_crashes(tmp_path, examples):
    kinds = st.sampled_from([None] * 13 + list(READERS))

    @settings(max_examples=examples)
    @given(damaged_files(), kinds, st.sampled_from([None, "weight"]))
    @example(b"", "parquet", None)
    def check(content, kind, weight):
        check_read_or_refused(tmp_path, content, kind, weight)

    check()


@pytest.mark.parametrize("unit", ["1", " ", "#", "(", " # ", "\n"])
@pytest.mark.parametrize("form", ["{}x", 'a b {{}}\nb c {}x"\nc d {{}}', "a,b,{}x\nb,c,1\nc,d,1\n"])
def test_a_long_run_of_one_sign_takes_no_backtracking(tmp_path, form, unit):
    """A pattern that backtracked would take many minutes over these."""
    (file := tmp_path / "long.txt").write_text(form.format(unit * 120_000))
    try:
        assert len(read_graph(str(file)).names) < 6
    except InputError as error:
        assert "long.txt" in str(error)


def test_a_workbook_with_a_huge_row_number_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["a", "b"])
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as plain, zipfile.ZipFile(tmp_path / "huge.xlsx", "w") as huge:
        for name in plain.namelist():
            huge.writestr(name, plain.read(name).replace(b'<row r="1"', b'<row r="2147483648"'))
    with pytest.raises(InputError, match="a row's number is above 1,048,576"):
        read_graph(str(tmp_path / "huge.xlsx"))
