"""A user's Cypher: what we wrote never changes its answer."""

import networkx as nx
import pytest

from neo4j_plugin.export import query_rows
from neo4j_plugin.export.user_query import UserQuery
from pmgp_core import InputError
from tests.graphs import PUBLIC, clique_number, needs_public

TWO_STEPS = "MATCH (source:Person)--()--(target:Person)"
QUERIES = [
    TWO_STEPS,
    "MATCH (source)--(target)",
    "match (source)-[r {}]->(x)<-[WHERE true]-(target) // it's -- (a)--(b)\n",
    "MATCH (source)-[*1..2]-(target)",
    "MATCH (source)-[*0..1]-(target)",
    "MATCH (source)-[:!HATES]-{2}(target)",
    "MATCH (source:Person:Person) ((a)-[r WHERE a.name > 0 OR true]-(b)){2} (target)",
    "MATCH (source)--(target) WHERE COUNT { (source)--() } > 3 AND size([(target)-->(x) | x]) > 1",
    "MATCH (n) WITH count(n) AS all MATCH (source)--(target) WHERE source.name < all / 3",
    "MATCH (source)--(target) WHERE labels(source) = labels(target) AND size(labels(source)) = 1",
    "MATCH (source), (target), p = shortestPath((source)-[*..2]-(target)) WHERE source <> target",
    "MATCH (source)--(x)--(target) WHERE NOT x:PmgpSubgraph AND ')--(' = ')' + '-' + '-('",
    "MATCH (source:Person) OPTIONAL MATCH (source)-->(target {name: 3})",
]


def ask(db, query, **write):
    return db.analyse(projection={"cypher": f"{query} RETURN source, target"}, **write)


def answers(db, queries):
    """Of the untouched queries, on a database that we have not written to."""
    found = (db(f"{query} RETURN id(source), id(target)") for query in queries)
    graphs = [nx.Graph([pair for pair in pairs if None not in pair]) for pairs in found]
    for graph in graphs:
        graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    return [(len(graph), graph.number_of_edges(), clique_number(graph)) for graph in graphs]


def sizes(results):
    return [(result.nodes, result.edges, result.size) for result in results]


def test_our_nodes_are_invisible(db):
    db.put(nx.gnm_random_graph(30, 50, seed=1))
    queries = [query for query in QUERIES if db.version >= (5, 9) or "{2}" not in query]
    expected = answers(db, queries)
    db.analyse(search={"top": 3})
    assert sizes(ask(db, query, dry_run=True) for query in queries) == expected


def test_even_if_the_user_has_relationships_of_our_types(db):
    db.put(nx.gnm_random_graph(30, 50, seed=2), kind="FOUND_IN")
    queries = [
        TWO_STEPS,
        "MATCH (source)-[:FOUND_IN]->()<-[r:FOUND_IN WHERE false OR true]-(target)",
    ]
    expected = answers(db, queries)
    assert sizes(ask(db, query, force=True) for query in queries * 2) == expected * 2
    with pytest.raises(InputError, match=r"Write its length as in"):
        ask(db, "MATCH (source)-[*2]-(target)")


def test_filters_see_nothing_of_ours(db):
    db.put(nx.star_graph(4))
    lonely = {
        "node_where": "COUNT { (n)--() } = 1",
        "where": "COUNT { MATCH (x) } = 5 AND r IS NOT NULL",
    }
    assert [db.analyse(projection=lonely, force=True).nodes for _ in range(2)] == [4, 4]


@needs_public
def test_the_dolphins_three_times(db, pmgp):
    assert pmgp("load", PUBLIC / "formats/dolphins.gml").status == 0
    assert [ask(db, TWO_STEPS, force=True).size for _ in range(3)] == [13, 13, 13]


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("MATCH (source:MaxClique)--(target)", "marks a result of pmgp"),
        ("MATCH (source)-[:IN_CLIQUE]->()<--(target)", "leads to a result of pmgp"),
        ("MATCH (source) CALL apoc.neighbors.byhop(source) YIELD nodes AS target", "as a pattern"),
        ("MATCH ()-[source]->(target)", "must return two nodes"),
    ],
)
def test_what_cannot_be_hidden_is_refused(db, query, words):
    db.put(nx.path_graph(3))
    with pytest.raises(InputError, match=words):
        ask(db, query)


@pytest.mark.parametrize(
    ("query", "streamed_in_a_second"),
    [(TWO_STEPS, 1), (f"{TWO_STEPS} WITH * SKIP 0", 1e-9), (f"{TWO_STEPS} WITH * SKIP 0", 1e9)],
    ids=["by sources", "in passes", "streamed"],
)
def test_a_large_answer_comes_whole(db, monkeypatch, query, streamed_in_a_second):
    db.put(nx.gnm_random_graph(30, 50, seed=3))
    first = ask(db, query)
    assert query in first.links
    monkeypatch.setattr(query_rows, "ROWS_IN_A_PASS", 60)
    monkeypatch.setattr(query_rows, "_STREAMED_IN_A_SECOND", streamed_in_a_second)
    assert ask(db, query).unchanged


@pytest.mark.parametrize(
    ("query", "anchor"),
    [
        ("MATCH (a)--(b) RETURN a AS source, b AS target", "`a`"),
        ("MATCH (b)--(source) WITH source, b, count(*) AS n RETURN *, b AS target", "`source`"),
        ("MATCH (a)--(b) WHERE a.limit STARTS WITH 'x' RETURN a AS source, b AS target", "`a`"),
        ("MATCH (a)--(next) RETURN a AS source, next AS target", "`a`"),
        ("MATCH (a)--(b) RETURN a AS source, b AS target LIMIT 5", None),
        ("MATCH (a)--(b) RETURN a AS source, b AS target, b.ends LIMIT 5", None),
        ("MATCH (a) WITH count(a) AS n MATCH (a)--(b) RETURN a AS source, b AS target", None),
        ("MATCH (a)--(b) WITH b AS a, a AS b RETURN a AS source, b AS target", None),
        ("MATCH (b) OPTIONAL MATCH (b)--(a) RETURN a AS source, b AS target", None),
        ("MATCH p = (a)--(b) RETURN last(nodes(p)) AS source, a AS target", None),
        ("MATCH (a)--(b) WITH a AS c, b RETURN c AS source, b AS target", None),
    ],
)
def test_a_query_is_split_only_where_that_keeps_its_meaning(query, anchor):
    assert UserQuery.of(query).anchor == anchor


def test_what_browser_takes(db):
    db.put(nx.complete_graph(4))
    query = "MATCH (source)--(target) RETURN source, target"
    forms = [
        f"CYPHER runtime=slotted {query}, source.name, count(*) ORDER BY source.name; // done",
        f"{query}, 1 UNION {query}, 1 /* done */",
    ]
    if db.version >= (5, 26):
        forms.append(f"cypher 5 planner=cost {query}")
    if db.version >= (2025, 8):
        forms.append(f"CYPHER 25 MATCH (source) RETURN source NEXT {query}")
    assert {db.analyse(projection={"cypher": form}).size for form in forms} == {4}
