"""The rules for what is written."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from neo4j_plugin.bolt.database import Database
from neo4j_plugin.errors import ForbiddenError
from neo4j_plugin.options import Projection, Request
from neo4j_plugin.pipeline import attempts, search_stage
from neo4j_plugin.pipeline.run import open_run
from neo4j_plugin.store import subgraph_rows
from neo4j_plugin.store.publishing.live_check import check_live
from pmgp_core import InputError, PmgpError, SearchOptions, max_clique
from tests.graphs import cliques_of, worked_example
from tests.reports import outsiders_of

LOCAL = Request(search=SearchOptions(engine="local"))


def test_the_graph_model(db):
    db.put(nx.les_miserables_graph())
    before = db.users_data()
    result = db.analyse(search={"per_node": True, "top": 3})
    db.assert_up_to_date()
    assert db.users_data() == before
    assert db("MATCH (a:PmgpAnalysis) RETURN a.name, a.formatVersion") == [("default", 1)]
    run = db.one("MATCH (:PmgpAnalysis)-[:LATEST]->(run:PmgpRun) RETURN properties(run)")
    expected = {"id": result.run_id, "analysis": "default", "method": "exact", "size": 10}
    expected |= {"provenOptimal": True, "upperBound": 10, "nodes": 77, "edges": 254, "labels": []}
    assert expected.items() <= run.items()
    assert {"finishedAt", "readSeconds", "solveSeconds", "writeSeconds"} <= set(run)
    ranked = (
        "MATCH (:PmgpRun)-[:FOUND]->(c) "
        "RETURN c.size, [(n)-[:IN_CLIQUE]->(c) | elementId(n)] ORDER BY c.rank"
    )
    assert [(size, set(ids)) for size, ids in db(ranked)] == [
        (len(c), set(c)) for c in result.cliques
    ]
    largest = dict(db("MATCH (n)-[:ROOT_OF]->(s) RETURN n.name, s.largestClique"))
    assert largest == nx.node_clique_number(nx.les_miserables_graph())
    linked = db(
        "MATCH (m)-[:IN_SUBGRAPH]->(s) WITH s, count(m) AS members "
        "RETURN s.cliqueSize, s.size = members"
    )
    best = sorted((row["clique_size"] for row in db.rows().values()), reverse=True)[:10]
    assert sorted(linked, reverse=True) == [(size, True) for size in best]


def test_a_changed_graph_rewrites_only_the_rows_that_changed(db):
    db.put(cliques_of("abc", "wxyz", "pq"))
    assert db.analyse().rows_written == 9
    before, row_ids = db.rows(), set(db("MATCH (s:PmgpSubgraph) RETURN id(s)"))
    assert db.analyse(force=True).rows_written == 0
    db("MATCH (n {name: 'w'}) DETACH DELETE n")
    for member in "abc":
        db.link("p", member)
    result = db.analyse()
    db.assert_up_to_date()
    changed = sum(row != before[node] for node, row in db.rows().items())
    assert (result.rows_written, result.rows_removed) == (changed, 1)
    assert set(db("MATCH (s:PmgpSubgraph) RETURN id(s)")) < row_ids
    assert (sorted(result.joined), sorted(result.left)) == (list("abcp"), list("wxyz"))


def test_only_rows_that_differ_are_sent_whoever_changed_them(db, monkeypatch):
    db.put(cliques_of("abc", "defg", "hi", "jk"))
    db.analyse()
    edits = {
        "a": "SET row.edges = row.edges + 1",
        "b": "SET row.size = 'many'",
        "c": "SET row.note = 'mine'",
        "d": "REMOVE row.density",
        "e": "DETACH DELETE row",
        "f": "SET row.layers = [1]",
    }
    for name, edit in edits.items():
        db(f"MATCH ({{name: $name}})-[:ROOT_OF]->(row) {edit}", name=name)
    db.unlink("j", "k")
    sent, write = [], subgraph_rows._write
    monkeypatch.setattr(subgraph_rows, "WRITE_BATCH", 4)
    monkeypatch.setattr(
        subgraph_rows, "_write", lambda *given: sent.append(len(given[2])) or write(*given)
    )
    assert db.analyse().rows_written == sum(sent) == len(edits) + 1
    db.assert_up_to_date()
    assert db.one("MATCH (row:PmgpSubgraph) RETURN count(row.note)") == 0
    assert db.analyse().unchanged


def test_rows_go_with_their_projection_and_their_options(db):
    db.put(cliques_of("abc"))
    db.put(cliques_of("xy"), "Other")
    db.analyse(search={"per_node": True})
    assert db.analyse(projection={"labels": ("Person",)}).rows_removed == 2
    assert db.one("MATCH (s:PmgpSubgraph) RETURN count(s.largestClique)") == 0
    db.analyse(subgraphs=False)
    assert db.rows() == {}


def test_the_previous_clique_stays_while_it_is_a_largest_one(db):
    db.put(cliques_of("abc", "xyz"))
    for stays in ("abc", "xyz"):
        db.analyse(search={"containing": (stays[0],)})
        for search in ({}, {"ties": 2}, {"top": 2}):
            result = db.analyse(search=search)
            assert (db.members(), result.joined, result.left) == (set(stays), [], [])
    db.unlink("x", "y")
    db.analyse()
    assert db.members() == set("abc")


def test_history_is_bounded(db):
    db.put(worked_example())
    for _ in range(3):
        db.analyse(force=True, keep_runs=2)
    kept = "MATCH (r:PmgpRun) RETURN r.number, COUNT { (r)<-[:FOUND_IN]-() } ORDER BY r.number"
    assert db(kept) == [(2, 4), (3, 4)]
    assert db.one("MATCH (c:PmgpClique) RETURN count(c)") == 1


def test_a_dry_run_writes_nothing(db):
    db.put(worked_example())
    before = db.everything()
    assert db.analyse(dry_run=True).size == 4
    assert db.everything() == before


def test_two_analyses_and_clear_giving_back_the_database(db, pmgp):
    db("DROP CONSTRAINT pmgp_analysis_name IF EXISTS")
    db.put(cliques_of("abcd"))
    db.put(cliques_of("xyz"), "Other", "IN_CLIQUE")
    db("MATCH (a {name: 'a'}), (x {name: 'x'}) CREATE (a)-[:ROOT_OF]->(x), (a)-[:FOUND_IN]->(x)")
    before = db.everything()
    db.analyse()
    only_default = db.everything()
    db.analyse(analysis="it's other", projection={"labels": ("Other",)})
    assert (db.members(), db.members("MaxClique_it's other")) == (set("abcd"), set("xyz"))
    assert db.analyse().unchanged
    shown = pmgp("show", "--analysis", "it's other", "--json").json
    assert (sorted(shown["names"]), shown["proven_optimal"]) == (list("xyz"), True)
    assert pmgp("clear", "--analysis", "it's other").status == 0
    assert db.everything()[1:] == only_default[1:]
    assert "Cleared default" in pmgp("clear").out
    assert db.everything() == before
    assert "nothing to clear" in pmgp("clear").out
    pmgp("show").fails(2, "no result yet")


def test_a_label_that_is_in_use_is_refused(db):
    db.put(worked_example())
    with pytest.raises(InputError, match="'Person' is already used by nodes of your own"):
        db.analyse(result_label="Person")
    db.analyse()
    with pytest.raises(InputError, match="already used by the analysis 'default'"):
        db.analyse(analysis="second", result_label="MaxClique")
    db.analyse(result_label="Core")
    assert (db.members(), db.members("Core")) == (set(), {1, 2, 3, 4})


@pytest.mark.parametrize("label", ["Core", None])
@pytest.mark.parametrize("find", ["communities", "near-clique"])
def test_a_label_that_the_user_set_stays(db, pmgp, label, find):
    db.put(worked_example())
    if label:
        db.analyse(result_label=label)
    db.analyse(search={"find": find})
    label = label or "MaxClique"
    db(f"MATCH (n:Person) WHERE n.name < 4 SET n:{label}")
    assert db.analyse(search={"find": find}).unchanged
    db.analyse(search={"find": find}, force=True)
    assert db.analyse(projection={"labels": (label,)}, dry_run=True).nodes == 3
    with pytest.raises(InputError, match="nodes of your own"):
        db.analyse()
    assert pmgp("clear").status == 0
    assert db.members(label) == {1, 2, 3}


def test_only_our_own_relationships_are_deleted_by_id(db, monkeypatch):
    db.put(worked_example())
    before, write_all = db.users_data(), subgraph_rows._write_all
    theirs = np.array([link for link, *_ in before[1]])

    def with_reused_ids(token, cypher, items, *threads):
        write_all(token, cypher, theirs if "DELETE link" in cypher else items, *threads)

    monkeypatch.setattr(subgraph_rows, "_write_all", with_reused_ids)
    db.analyse()
    assert db.users_data() == before


def test_clear_drops_the_constraint_of_a_killed_first_run_if_it_may(db, pmgp, monkeypatch):
    db.analyse()
    db.wipe()

    def forbid(*_, **__):
        raise ForbiddenError("Schema operations are not allowed.")

    with monkeypatch.context() as patch:
        patch.setattr(Database, "write", forbid)
        outcome = pmgp("clear")
    assert (outcome.status, "administrator can: DROP CONSTRAINT" in outcome.err) == (0, True)
    assert pmgp("clear").status == 0
    assert db("SHOW CONSTRAINTS") == []


def test_metrics_that_the_time_limit_cut_are_left_out(db, monkeypatch):
    db.put(nx.gnp_random_graph(30, 0.5, seed=1))
    db.analyse()
    monkeypatch.setattr("pmgp_core.problems.max_clique.metrics._SECONDS_TO_BUILD_THE_REST", 0)
    assert db.analyse(search={"time_limit": 1e-9}).timed_out
    assert {(row["edges"], row["density"]) for row in db.rows().values()} == {(None, None)}
    assert db.ready("densest") == []
    db.analyse()
    db.assert_up_to_date()


@pytest.mark.parametrize(
    "projection", [{}, {"mutual": True}, {"cypher": "MATCH (source)-->(target) RETURN *"}]
)
def test_the_live_check_reads_a_large_group_in_batches(db, monkeypatch, projection):
    monkeypatch.setattr("neo4j_plugin.export.projection._LINKS_AT_ONCE", 10)
    db.put(nx.complete_graph(12).to_directed())
    assert db.analyse(projection=projection).size == 12


@pytest.mark.parametrize("thing", [0, 2, 99])
def test_the_live_check_takes_a_thing_of_any_id(thing):
    """A stub gives the rows, because a real server chooses the ids itself."""
    members = [10, 11, 12]

    def query(_, **values):
        return [(members, [thing] * 3, [], [])] if "members" in values else [(members,)]

    result = max_clique(nx.complete_graph(members))
    check_live(query, Request(Projection(via=("ACTED_IN",))), result)


def test_a_newer_format_is_refused_untouched(db, pmgp):
    db.put(worked_example())
    db.analyse()
    db("MATCH (a:PmgpAnalysis) SET a.formatVersion = 2")
    before = db.everything()
    for command in ("run", "show", "clear"):
        pmgp(command).fails(1, "formatVersion 2", "Upgrade")
    assert db.everything() == before


@pytest.mark.parametrize(
    "change",
    [
        "MATCH ({name: 5})-[r]-({name: 2}), (a {name: 5}), (b {name: 6}) "
        "DELETE r CREATE (a)-[:KNOWS]->(b)",
        "CREATE (:Person {name: 7})",
        "MATCH (n:MaxClique {name: 1}) REMOVE n:MaxClique",
        "MATCH ({name: 5})-[:ROOT_OF]->(s) SET s.density = 0.25",
        "MATCH ({name: 5})-[:ROOT_OF]->(s) DETACH DELETE s",
        "MATCH ({name: 1})-[r:IN_CLIQUE]->() DELETE r",
        "MATCH (c:PmgpClique) DETACH DELETE c",
    ],
)
def test_a_repeat_searches_again_after_any_change(db, change):
    db.put(worked_example())
    db.analyse()
    db(change)
    assert not db.analyse().unchanged
    db.assert_up_to_date()


def test_a_repeat_with_the_same_graph_and_options_returns_the_stored_result(db):
    db.put(worked_example())
    first, repeat = db.analyse(), db.analyse()
    assert (first.unchanged, repeat.unchanged) == (False, True)
    assert (repeat.cliques, repeat.partition, repeat.run_id) == (
        first.cliques,
        first.partition,
        first.run_id,
    )
    assert db("MATCH (r:PmgpRun) RETURN r.checks, r.checkedAt > r.finishedAt") == [(1, True)]
    assert not db.analyse(search={"seed": 1}).unchanged


def test_a_cheap_repeat_still_writes_its_report(db, tmp_path):
    db.put(worked_example())
    assert "5 (2 of 4)" in dict(db.analyse().surroundings)["Nearest outsiders"]
    assert db.analyse(report=str(tmp_path / "second.html")).unchanged
    assert len(outsiders_of(tmp_path / "second.html")["5"]) == 2


def run_disturbed(db, disturb):
    """Calls `disturb` with the clique's names between each search and its publish."""

    def search(run, exported):
        finding = search_stage.search_graph(run, exported)
        found = db("MATCH (n) WHERE id(n) IN $ids RETURN n.name", ids=finding.result.clique)
        disturb([name for (name,) in found])
        return finding

    with open_run(Database(db.driver), LOCAL) as run:
        return attempts.carry_out(run, search=search)


@pytest.mark.parametrize("loss", ["(:Person {name: 1})-[x]-({name: 2})", "(x:Person {name: 1})"])
def test_a_change_between_export_and_publish_starts_the_run_again(db, loss):
    db.put(worked_example())
    searches = []
    run_disturbed(
        db, lambda names: (searches.append(len(names)), db(f"MATCH {loss} DETACH DELETE x"))
    )
    assert searches == [4, 3]
    db.assert_up_to_date()


def test_attempts_are_bounded_and_the_old_answer_stays(db):
    db.put(cliques_of("ab"))
    db.analyse()
    db.put(nx.Graph(combinations(range(9), 2)))
    with pytest.raises(PmgpError, match="last of 3 attempts"):
        run_disturbed(db, lambda names: db.unlink(*names[:2]))
    assert db.members() == set("ab")
    db.assert_whole_clique(2)


def test_a_copy_of_the_store_with_other_ids_is_no_change(db, pmgp):
    db.put(cliques_of("abcd", "dxy"))
    circle = {"search": {"containing": ("a",)}}
    db.analyse(**circle)
    nodes, links, *_ = db.everything()
    ids = {}
    for node, labels, _ in nodes[::-1]:
        ids[node] = db.one(f"CREATE (n:{':'.join(labels)}) RETURN id(n)")
    db("MATCH (n) WHERE id(n) IN $old DETACH DELETE n", old=list(ids))
    for node, _, values in nodes:
        db("MATCH (n) WHERE id(n) = $n SET n = $values", n=ids[node], values=values)
    for _, start, kind, end, _ in links:
        ends = "MATCH (a) WHERE id(a) = $a MATCH (b) WHERE id(b) = $b"
        db(f"{ends} CREATE (a)-[:{kind}]->(b)", a=ids[start], b=ids[end])
    shown = pmgp("show", "--json").json
    assert shown["names"][shown["clique"].index(*shown["containing"])] == "a"
    db("MATCH (n {name: 'b'}) DETACH DELETE n")
    result = db.analyse(**circle)
    assert (result.joined, result.left) == ([], ["b"])
    db.assert_whole_clique(3)


@pytest.mark.parametrize("projection", [{}, {"types": ("KNOWS",)}])
def test_spark_starts_before_the_export_only_if_the_count_of_relationships_is_new(
    db, monkeypatch, projection
):
    db.put(cliques_of("abc", "cd"))
    db.analyse(projection=projection)
    starts = []
    monkeypatch.setattr("pmgp_core.solver.staged.Searcher.start_ahead", lambda _: starts.append(1))
    assert db.analyse(projection=projection).unchanged
    assert not starts
    db("MATCH (n:Person {name: 'a'}) CREATE (n)-[:KNOWS]->(:PmgpListener)")  # no link of the graph
    for _ in range(2):
        assert db.analyse(projection=projection).unchanged
        assert len(starts) == 1
