"""The file of --graph, read back with NetworkX, igraph and pmgp itself."""

import igraph
import networkx as nx
import pandas
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pmgp_core import InputError, max_clique
from pmgp_core.io.write import lines
from pmgp_core.solver.searched_graph import graph_file
from tests.actions import ask, random_actions, small_actions
from tests.core.graph.test_link_rules import case
from tests.graphs import cliques_of
from tests.outputs import (
    GRAPH_SUFFIXES,
    NAMES,
    graph_in,
    table_in,
    weights_in,
    weights_of_actions,
    weights_under,
)
from tests.rules import every_rule

XML = GRAPH_SUFFIXES[:2]
QUESTIONS = [
    {},
    {"window": 5, "min_count": 2},
    {"min_jaccard": 0.4, "via_limit": 6},
    {"by": 10, "window": 3},
    {"find": "biclique", "via_limit": 6, "window": 5},
    {"find": "biclique", "by": 10},
]


def under_a_rule(seed, rule):
    rows, graph, options = case(seed, rule)
    apart = [(a, f"thing {b}", w) for a, b, w in rows] if "via" in rule else rows
    return rows, weights_under(set(graph), apart, **rule), options


def ask_for(file, rows, by=None, **options):
    return ask(rows, by=by and f"{by}s", graph_file=file, **options)


@pytest.mark.parametrize("rule", every_rule(), ids=str)
def test_it_holds_the_links_that_were_searched(rule, tmp_path, monkeypatch):
    monkeypatch.setattr(lines, "_ROWS_AT_ONCE", 7)
    for seed, suffix in enumerate(GRAPH_SUFFIXES):
        rows, expected, options = under_a_rule(seed, rule)
        table, file = pandas.DataFrame(rows, columns=["a", "b", "w"]), tmp_path / f"g{suffix}"
        result = max_clique(table, graph_file=file, **options)
        assert (weights_in(file), result.edges) == (expected, len(expected))
        assert result.found == max_clique(table, **options).found


@settings(max_examples=60)
@given(small_actions(), st.sampled_from(QUESTIONS), st.sampled_from(GRAPH_SUFFIXES))
def test_windows_periods_and_two_sides(tmp_path, rows, question, suffix):
    result = ask_for(file := tmp_path / f"g{suffix}", rows, **question)
    expected = weights_of_actions(rows, **question)
    assert weights_in(file) == expected
    assert len(expected) == sum(each.edges for each in result.periods or [result])


@pytest.mark.parametrize("suffix", XML)
def test_each_node_has_its_name_and_its_best_group(suffix, tmp_path):
    graph = cliques_of("abcde", "efgh", "hij", "jk")
    graph.add_node("lone")
    max_clique(graph, find="cliques", graph_file=(file := tmp_path / f"g{suffix}"))
    read = graph_in(file)
    assert nx.utils.edges_equal(read.edges, graph.edges) and not read.is_directed()
    assert dict(read.nodes("name")) == dict(read.nodes("label")) == {node: node for node in graph}
    ranks = {node: rank for rank, nodes in enumerate(["abcde", "fgh", "ij"], 1) for node in nodes}
    assert dict(read.nodes("group")) == ranks | {"k": None, "lone": None}


def test_with_periods_the_best_group_may_be_a_later_one(tmp_path):
    rows = [(*pair, 0) for pair in ("ab", "xy", "xz", "yz")] + [
        (*p, 99) for p in ("ab", "bc", "ac")
    ]
    files = {"graph_file": tmp_path / "g.gexf", "groups": tmp_path / "groups.csv"}
    table = pandas.DataFrame(rows, columns=["source", "target", "time"])
    max_clique(table, time="time", by="1m", top=2, **files)
    numbers = table_in(files["groups"]).groupby("group")["node"].sum().to_dict()
    assert numbers == {1: "xyz", 2: "ab", 3: "abc"}
    best = dict(graph_in(files["graph_file"]).nodes("group"))
    assert best == dict.fromkeys("xyz", 1) | dict.fromkeys("abc", 3)


@pytest.mark.parametrize("suffix", XML)
def test_a_biclique_has_its_things_on_the_second_side(suffix, tmp_path):
    rows = [(node, thing, 2) for node in "abc" for thing in "ax"] + [("d", "y", 3), ("d", "y", 4)]
    table, file = pandas.DataFrame(rows, columns=["node", "thing", "w"]), tmp_path / f"g{suffix}"
    rule = {"source": "node", "via": "thing", "weight": "w", "min_weight": 1, "combine": "sum"}
    max_clique(table, find="biclique", graph_file=file, **rule)
    nodes = graph_in(file).nodes(data=True)
    assert {node: (own["name"], own["bipartite"], own.get("group")) for node, own in nodes} == {
        **{node: (node, 0, 1) for node in "abc"},
        "d": ("d", 0, None),
        "a (thing)": ("a", 1, 1),
        "x": ("x", 1, 1),
        "y": ("y", 1, None),
    }
    assert weights_in(file)["d", "y"] == 7
    assert max_clique(file, find="biclique", via="target").value == 6


@pytest.mark.parametrize("suffix", [*XML, ".parquet"])
def test_names_come_back_as_they_were(suffix, tmp_path):
    max_clique(cliques_of(NAMES), graph_file=(file := tmp_path / f"g{suffix}"))
    assert nx.utils.edges_equal(graph_in(file).edges(), cliques_of(NAMES).edges)
    if suffix in XML:  # pmgp refuses a table in which a name has several lines
        assert set(max_clique(file).clique) == set(NAMES)


@pytest.mark.filterwarnings("error")
def test_igraph_reads_it(tmp_path):
    graph = cliques_of(NAMES, ["007", "out"])
    nx.set_edge_attributes(graph, 0.25, "w")
    graph.edges["007", "out"]["w"] = 1e-7
    max_clique(graph, weight="w", min_weight=0, graph_file=(file := tmp_path / "g.graphml"))
    read = igraph.Graph.Read_GraphML(str(file))
    assert (read.is_directed(), read.clique_number()) == (False, len(NAMES))
    assert sorted(read.vs.select(group=1)["name"]) == sorted(NAMES)
    assert read.es[read.get_eid("007", "out")]["weight"] == 1e-7


def test_a_spreadsheet_runs_no_name_of_the_csv(spreadsheet, tmp_path):
    names = ["=1+1", "'=1+1", "@ann", "+SUM(1)", "Zoë, jr"]
    max_clique(cliques_of(names), graph_file=(file := tmp_path / "g.csv"))
    [[header, *rows]] = spreadsheet(file).values()
    assert (header, len(rows)) == (["source", "target", "weight"], 10)
    shown = {"'=1+1", "'=1+1 #2", "'@ann", "'+SUM(1)", "Zoë, jr"}
    assert {end for row in rows for end in row[:2]} == shown


@pytest.mark.parametrize("suffix", XML)
def test_what_xml_forbids_is_spelt_out(suffix, tmp_path, caplog):
    names = ["\x1b[31m", "\\x1b[31m", "nul\x00", "end\uffff", "cr\r", "del\x7f"]
    max_clique(cliques_of(names), graph_file=(file := tmp_path / f"g{suffix}"))
    spelt = {"\\x1b[31m", "\\x1b[31m #2", "nul\\x00", "end\\uffff", "cr\r", "del\x7f"}
    assert (set(graph_in(file)), len(weights_in(file))) == (spelt, 15)
    assert "control characters in 3 names" in caplog.text


@pytest.mark.parametrize("suffix", GRAPH_SUFFIXES)
def test_nodes_of_one_name_stay_apart(suffix, tmp_path):
    max_clique(cliques_of([1, "1", "1 #2", (1, 2)]), graph_file=(file := tmp_path / f"g{suffix}"))
    assert (set(graph_in(file)), len(weights_in(file))) == ({"1", "1 #2", "1 #3", "(1, 2)"}, 6)


@pytest.mark.parametrize("suffix", GRAPH_SUFFIXES)
@pytest.mark.parametrize("nodes", [0, 2])
def test_a_graph_without_links(suffix, nodes, tmp_path):
    max_clique(nx.empty_graph(nodes), graph_file=(file := tmp_path / f"g{suffix}"))
    assert (len(graph_in(file)), weights_in(file)) == (nodes * (suffix in XML), {})


@pytest.mark.parametrize("turn", [5, 10, 15, 23])
def test_a_frame_on_spark_gives_the_same_links(spark, turn, tmp_path):
    rows, expected, options = under_a_rule(turn, every_rule()[turn])
    file = tmp_path / f"g{GRAPH_SUFFIXES[turn % 4]}"
    max_clique(spark.createDataFrame(rows, "a long, b long, w int"), graph_file=file, **options)
    assert weights_in(file) == expected


@pytest.mark.parametrize(
    ("question", "is_frame"), list(zip(QUESTIONS[2:], [False, True, True, False], strict=True))
)
def test_past_a_size_an_executor_writes_the_same_parquet(
    spark, question, is_frame, tmp_path, monkeypatch
):
    rows = [*random_actions(3, gaps=0.1), ("n1", "n2", 4)]
    ask_for(local := tmp_path / "local.parquet", rows, **question)
    monkeypatch.setattr(graph_file, "MOST_ON_THE_DRIVER", 3)
    monkeypatch.delattr(graph_file.GraphFile, "write_links")
    given = (
        spark.createDataFrame(rows, "node string, thing string, time long") if is_frame else rows
    )
    (file := tmp_path / "spark.parquet").write_text("an older file")
    ask_for(file, given, engine="spark", **question)
    theirs, ours = (table_in(each) for each in (file, local))
    pandas.testing.assert_frame_equal(
        *(table.sort_values(list(ours), ignore_index=True) for table in (theirs, ours))
    )
    assert len(ours) > 3 and set(tmp_path.iterdir()) == {file, local}


def test_an_executor_writes_the_weights_of_plain_links(spark, tmp_path, monkeypatch):
    rows, expected, options = under_a_rule(1, {"weight": "w", "min_weight": 3})
    monkeypatch.setattr(graph_file, "MOST_ON_THE_DRIVER", 3)
    frame = spark.createDataFrame(rows, "a long, b long, w int")
    max_clique(frame, graph_file=(file := tmp_path / "g.parquet"), **options)
    assert weights_in(file) == expected


def test_a_frame_without_links(spark, tmp_path):
    frame = spark.createDataFrame([(-5, -5), (2**40, 2**40)], "src long, dst long")
    max_clique(frame, graph_file=(file := tmp_path / "g.graphml"))
    assert (set(graph_in(file)), weights_in(file)) == ({"-5", str(2**40)}, {})


def test_past_that_size_other_formats_are_refused_before_the_search(spark, tmp_path, monkeypatch):
    monkeypatch.setattr(graph_file, "MOST_ON_THE_DRIVER", 5)
    max_clique(cliques_of("abcd"), graph_file=(file := tmp_path / "g.gexf"))
    monkeypatch.delattr("pmgp_core.solver.asking.answer")
    with pytest.raises(InputError, match=r"only as Parquet, and this one has 10 links.*\.parquet"):
        max_clique(cliques_of("abcde"), engine="spark", graph_file=file)
    assert len(weights_in(file)) == 6
