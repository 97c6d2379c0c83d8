"""The files of --groups and --graph, for a graph in the database."""

import networkx as nx
import pytest

from pmgp_core import InputError
from pmgp_core.solver.searched_graph import graph_file
from tests.actions import random_actions
from tests.graphs import cliques_of
from tests.outputs import graph_in, table_in, weights_in, weights_of_actions
from tests.plugin.store.test_rings import ACTS, put_actions


@pytest.fixture
def files(tmp_path):
    return {"groups": tmp_path / "groups.csv", "graph_file": tmp_path / "graph.graphml"}


@pytest.mark.parametrize("combine", ["max", "sum"])
def test_a_dry_run_a_search_and_a_repeat_write_the_same(db, either_path, files, combine):
    graph = nx.MultiGraph([("a", "b", {"w": 2.5}), ("b", "a", {"w": 4}), ("c", "d", {"w": 1})])
    graph.add_edges_from([("a", "c", {"w": 3}), ("b", "c", {"w": 2}), ("a", "d", {})])
    db.put(graph)
    asked, written = {"projection": {"weight": "w", "min_weight": 2, "combine": combine}}, []
    for more in ({"dry_run": True}, {"force": True}, {}):
        result = db.analyse(**asked, **files, **more)
        strongest = {"max": 4, "sum": 6.5}[combine]
        expected = {("a", "b"): strongest, ("a", "c"): 3, ("b", "c"): 2}
        assert weights_in(files["graph_file"]) == expected
        assert table_in(files["groups"]).to_dict("list") == result.to_pandas().to_dict("list")
        written.append([file.read_bytes() for file in files.values()])
        for file in files.values():
            file.unlink()
    assert result.unchanged and written[0] == written[1] == written[2]
    assert db.analyse(**asked).unchanged


def test_nodes_of_one_name_are_told_apart_by_their_element_ids(db, files, tmp_path):
    db.put(cliques_of("abc", "cd"))
    db("MATCH (n) WHERE n.name IN ['a', 'b'] SET n.name = 'Zoë'")
    result = db.analyse(**files)
    members = table_in(files["groups"])
    assert list(members) == ["group", "size", "node", "id", "element_id"]
    assert (sorted(members["node"]), list(members["element_id"])) == (
        ["Zoë", "Zoë", "c"],
        result.clique,
    )
    nodes = graph_in(files["graph_file"]).nodes
    assert set(nodes) == {"Zoë", "Zoë #2", "c", "d"}
    live = dict(db("MATCH (n:Person) RETURN elementId(n), n.name"))
    assert {own["element_id"]: own["name"] for own in nodes.values()} == live
    db.analyse(graph_file=(file := tmp_path / "graph.csv"))
    links = table_in(file)
    for end in ("source", "target"):
        assert [nodes[node]["element_id"] for node in links[end]] == list(
            links[f"{end}_element_id"]
        )


@pytest.mark.parametrize("question", [{}, {"find": "biclique"}, {"by": 10}], ids=str)
def test_things_and_periods_are_written_and_shown(db, pmgp, files, question):
    put_actions(db, rows := random_actions(2))
    rule = ACTS | {"within": "4s"} | ({"by": "10s"} if "by" in question else {})
    for is_unchanged in (False, True):
        result = db.analyse(
            projection=rule, search={"find": question.get("find", "clique")}, **files
        )
        assert result.unchanged == is_unchanged
        assert weights_in(files["graph_file"]) == weights_of_actions(rows, 4, **question)
        groups = dict(graph_in(files["graph_file"]).nodes("group"))
        best = [*result.found[0].members, *(result.found[0].things if "find" in question else ())]
        assert len({groups[name] for name in best} - {None}) == 1
        shown = files["groups"].with_name("shown.csv")
        assert pmgp("show", "--groups", shown).status == 0
        assert shown.read_text() == files["groups"].read_text()


def test_past_a_size_on_spark_an_executor_writes_it_even_for_a_repeat(
    db, spark, tmp_path, monkeypatch
):
    put_actions(db, rows := random_actions(2))
    monkeypatch.setattr(graph_file, "MOST_ON_THE_DRIVER", 3)
    asked = {"projection": ACTS, "search": {"engine": "spark", "find": "biclique"}}
    with pytest.raises(InputError, match="only as Parquet"):
        db.analyse(graph_file=tmp_path / "g.csv", **asked)
    assert not db.analyse(**asked).unchanged
    file = tmp_path / "g.parquet"
    assert db.analyse(graph_file=file, **asked).unchanged
    assert weights_in(file) == weights_of_actions(rows, find="biclique")
    things, links = dict(db("MATCH (n:Thing) RETURN elementId(n), n.name")), table_in(file)
    assert list(links["target_element_id"].map(things)) == list(links["target"])


@pytest.mark.usefixtures("prefect_api")
def test_the_commands(db, pmgp, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    db.put(cliques_of("abcd", "def"))
    pmgp("run", "--graph", "g.gml").fails(2, ".graphml, .gexf, .csv or .parquet")
    pmgp("run", "--graph", "g.csv", "--groups", "g.csv").fails(2, "would overwrite")
    pmgp("show", "--groups", "g.gexf").fails(2, ".csv, .parquet or .xlsx")
    assert db("MATCH (run:PmgpRun) RETURN run") == []
    asked = ["run", "--engine", "local", "--find", "cliques", "--keep", 1]
    assert (
        "the largest 1 of 2 groups"
        in pmgp(*asked, "--groups", "g.parquet", "--graph", "g.gexf").err
    )
    assert sorted(table_in(tmp_path / "g.parquet")["node"]) == list("abcd")
    assert len(weights_in(tmp_path / "g.gexf")) == 9
