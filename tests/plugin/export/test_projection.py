"""What is read from Neo4j."""

import neo4j
import networkx as nx
import numpy as np
import pytest

from neo4j_plugin import Projection
from neo4j_plugin.bolt.batches import membership
from neo4j_plugin.bolt.cypher import BLOCK, quote
from neo4j_plugin.bolt.database import Database
from neo4j_plugin.export import stored_links, to_parquet
from neo4j_plugin.store import subgraph_rows
from pmgp_core import InputError
from tests.graphs import cliques_of, worked_example


def names(result):
    return set(map(result.name_of, result.clique))


def test_an_empty_database(db):
    result = db.analyse()
    assert (result.size, result.nodes, result.proven_optimal) == (0, 0, True)
    assert db.analyse().unchanged


def test_nodes_with_no_links(db):
    db.put(nx.empty_graph(3))
    assert db.analyse().size == 1
    db.assert_up_to_date()


def test_loops_repeats_and_direction_are_ignored(db):
    db.put(nx.MultiDiGraph([(1, 1), (1, 2), (1, 2), (2, 1), (3, 2), (1, 3), (4, 4)]))
    result = db.analyse()
    assert (result.size, result.nodes, result.edges) == (3, 4, 3)
    db.assert_up_to_date()


def test_ids_with_gaps_and_many_chunks(db, monkeypatch):
    monkeypatch.setattr(stored_links, "CHUNK", 7)
    made = db("UNWIND range(1, $n) AS i CREATE (n:Person) RETURN id(n)", n=2 * BLOCK)
    kept = [node for (node,) in sorted(made)[::2500]]
    db("MATCH (n) WHERE NOT id(n) IN $kept DELETE n", kept=kept)
    db("MATCH (a), (b) WHERE (id(a) + 2 * id(b)) % 7 < 3 CREATE (a)-[:KNOWS]->(b)")
    graph = db.graph()
    assert max(graph) - min(graph) > BLOCK
    assert db.analyse().edges == graph.number_of_edges()
    db.assert_up_to_date()


def test_dense_ids_are_read_from_the_first_to_the_last_without_a_survey(db, monkeypatch):
    db.put(nx.gnm_random_graph(40, 150, seed=1))
    db("MATCH (a {name: 1}), (b {name: 2}) CREATE (a)-[:ROOT_OF]->(b), (b)-[:`ODD {}`]->(a)")
    db.analyse()
    [(ids,)] = db("MATCH ()-[r]->(:Person) RETURN collect(id(r))")
    monkeypatch.setattr(stored_links, "CHUNK", 7)
    database = Database(db.driver)
    chunks = stored_links._between_the_ends(database, (), total=max(ids) + 7)
    assert {link // 7 for link in ids} <= set(chunks)
    assert stored_links._between_the_ends(database, ("KNOWS",), total=20) == []
    monkeypatch.setattr(stored_links, "_FEWEST_FOR_THE_ENDS", 0)
    assert db.analyse().unchanged


@pytest.mark.parametrize(
    "projection",
    [
        {},
        {"labels": ("Person",), "types": ("KNOWS",), "weight": "w", "min_weight": 2},
        {"labels": ("Person",), "via": ("KNOWS",), "weight": "w", "min_weight": 2},
        {"via": ("KNOWS",), "min_count": 2},
    ],
)
def test_sparse_relationship_ids_give_the_same_export(db, monkeypatch, projection):
    db.put(nx.gnm_random_graph(40, 150, seed=1, directed=True))
    db("MATCH (n)-[r]->() SET r.w = CASE WHEN n.name % 5 > 0 THEN id(r) % 4 END")
    db("MATCH (n) WHERE n.name % 3 = 0 SET n:Thing REMOVE n:Person")
    assert db.analyse(projection=projection).edges
    monkeypatch.setattr(stored_links, "MOST_IDS_PER_RELATIONSHIP", 0)
    monkeypatch.setattr(stored_links, "_NODES_IN_A_WALK", 7)
    assert db.analyse(projection=projection).unchanged
    assert (
        stored_links._choose_access_path(Database(db.driver), Projection(**projection), 9)[0]
        == "walk"
    )


def test_labels_and_types_choose_the_graph(db):
    label, kind = "Très `odd` label", "a) DELETE `é`"
    db.put(cliques_of("abc"), label, kind)
    db.put(cliques_of("vwxyz"), "Other", kind)
    db.put(cliques_of("mnop"), label, "ELSE")
    db("MATCH (a {name: 'a'}), (v {name: 'v'}) CREATE (a)-[:ELSE]->(v)")
    result = db.analyse(projection={"labels": (label,), "types": (kind,)}, result_label="my `best`")
    assert (result.nodes, result.edges, db.members("my `best`")) == (7, 3, set("abc"))
    assert result.links == f"{kind} relationships between {label} nodes, in either direction"
    assert db.analyse(projection={"labels": (label,)}).edges == 9
    assert db.analyse(projection={"labels": (label, "Other")}).edges == 20


@pytest.mark.parametrize("name", ["a\\u0060 b", "\\\\u0060", "back\\slash\\", "``", "\\u005Cu0060"])
def test_a_quoted_name_is_just_that_name(db, name):
    assert db.one(f"CREATE (n:{quote(name)}) RETURN labels(n)") == [name]


def test_what_we_wrote_is_never_projected(db):
    db.put(worked_example())
    first, second = db.analyse(), db.analyse(analysis="again")
    assert (first.nodes, first.edges) == (second.nodes, second.edges) == (6, 10)
    for label in ("MaxClique", "PmgpRun"):
        with pytest.raises(InputError, match="pmgp"):
            db.analyse(projection={"labels": (label,)})


def test_mutual_and_weights(db):
    graph = nx.DiGraph(cliques_of("abc"))
    graph.add_edges_from(cliques_of("wxyz").edges, w=5)
    graph.add_edges_from([("a", "b", {"w": 9.5}), ("b", "c", {"w": "9"}), ("c", "a", {"w": 1})])
    db.put(graph)
    assert names(db.analyse(projection={"mutual": True})) == set("abc")
    result = db.analyse(projection={"weight": "w", "min_weight": 6})
    assert (names(result), result.edges, result.missing_weights) == (set("ab"), 1, 4)
    recorded = "MATCH (:PmgpAnalysis)-[:LATEST]->(r) RETURN [r.weight, r.minWeight, r.mutual]"
    assert db.one(recorded) == ["w", 6, False]
    with pytest.raises(InputError, match="'name' is a number on none of the 12"):
        db.analyse(projection={"weight": "name", "min_weight": 1})


def test_a_query_links_people_who_share_a_thing(db):
    db.put(nx.DiGraph([*((actor, "film") for actor in "abc"), ("c", "play"), ("d", "play")]))
    assert db.analyse().size == 2
    query = "MATCH (source)-[:KNOWS]->()<-[:KNOWS]-(target) RETURN source, target; "
    result = db.analyse(projection={"cypher": query})
    assert (db.members(), result.nodes, result.edges, len(db.rows())) == (set("abc"), 4, 4, 4)


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("MATCH (source)--(target) SET source.x = 1 RETURN source, target", "this query writes"),
        ("MATCH (a)--(b) RETURN a, b", "returns a, b"),
        ("MATCH (a)--(b) RETURN a.name AS source, b.name AS target", "return two nodes"),
        ("MATCH oops", "Invalid input"),
    ],
)
def test_queries_that_are_refused(db, query, words):
    db.put(worked_example())
    before = db.everything()
    with pytest.raises(InputError, match=words):
        db.analyse(projection={"cypher": query})
    assert db.everything() == before


def test_a_request_is_checked_once(db, pmgp, prefect_api, monkeypatch):
    db.put(worked_example())
    queries, run = [], neo4j.Transaction.run

    def noting(transaction, cypher, parameters=None):
        queries.append(cypher)
        return run(transaction, cypher, parameters)

    monkeypatch.setattr(neo4j.Transaction, "run", noting)
    assert pmgp("run", "--engine", "local", "--containing", 5, "--json").json["size"] == 3
    assert [
        sum(mark in query for query in queries) for mark in ("$forms", "db.relationshipTypes")
    ] == [1, 1]


def test_containing(db):
    db.put(worked_example())
    db("MATCH (n) SET n.town = 'Ulm', n.mail = n.name + '@x'")
    assert names(db.analyse(search={"containing": ("5",)})) == {"2", "3", "5"}
    result = db.analyse(search={"containing": ("6@x",)}, projection={"key": "mail"})
    assert names(result) == {"1@x", "4@x", "6@x"}
    for values, key, words in [
        (("9",), "name", "no node of the projection has name '9'"),
        (("Ulm",), "town", "several nodes have town 'Ulm'"),
        (("5", "6"), "name", "not linked: (5 and 6|6 and 5)"),
    ]:
        with pytest.raises(InputError, match=words):
            db.analyse(search={"containing": values}, projection={"key": key})


@pytest.mark.parametrize("ids", [[], [0, 5, 9], [3, 2**40]])
def test_membership_of_dense_and_of_scattered_ids(ids):
    asked = np.array([-1, 0, 3, 5, 9, 10, 2**40, 2**41])
    assert asked[membership(np.array(ids, np.int64))(asked)].tolist() == ids


def operators(plan):
    return [
        plan["operatorType"],
        *(name for child in plan.get("children", []) for name in operators(child)),
    ]


def test_batches_seek_by_id_and_never_scan(db):
    db.put(nx.path_graph(2000))  # for a handful of relationships, a scan is rightly cheaper
    projection = Projection(labels=("Person",), types=("KNOWS",))
    for query in (
        to_parquet.nodes_query(projection),
        stored_links.links_query(projection),
        stored_links.links_query(projection, "walk"),
        subgraph_rows.rows_query(["size"]),
    ):
        plan = " ".join(
            operators(db.driver.execute_query(f"CYPHER replan=force EXPLAIN {query}").summary.plan)
        )
        assert "ByIdSeek" in plan
        assert "Scan" not in plan
