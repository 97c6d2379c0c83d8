"""Cliques, communities and near-cliques in the database."""

from collections import Counter

import networkx as nx
import pytest
from networkx.algorithms.community import k_clique_communities

from neo4j_plugin.pipeline import publish_stage
from tests.graphs import as_sets, cliques_of, maximal_cliques

GRAPH = cliques_of("abcd", "bcde", "efg", "fgh", "xyz", "zh")
EXPECTED = {
    "cliques": maximal_cliques(GRAPH, 3),
    "communities": list(k_clique_communities(GRAPH, 3)),
    "near-clique": ["abcde"],
}


def stored(db):
    return db(
        "MATCH (:PmgpAnalysis)-[:LATEST]->()-[:FOUND]->(g) RETURN labels(g), g.kind, g.density, "
        "g.size, [(n)-[:IN_CLIQUE|IN_GROUP]->(g) | n.name] ORDER BY g.rank"
    )


def stored_sets(db):
    return as_sets(names for *_, names in stored(db))


def test_each_answer_replaces_the_last_whole(db, pmgp):
    db.put(GRAPH)
    before = db.everything()[:2]
    db.analyse()
    for find, kind in (
        ("communities", "community"),
        ("cliques", None),
        ("near-clique", "near-clique"),
    ):
        result = db.analyse(search={"find": find})
        assert result.replaces and not (result.joined or result.left or result.regrouped)
        assert stored_sets(db) == as_sets(EXPECTED[find])
        for labels, own_kind, density, size, names in stored(db):
            assert (labels, own_kind, size) == (
                ["PmgpGroup" if kind else "PmgpClique"],
                kind,
                len(names),
            )
            assert density == (kind and pytest.approx(nx.density(GRAPH.subgraph(names))))
        assert db.one("MATCH (g:PmgpClique|PmgpGroup) RETURN count(g)") == len(EXPECTED[find])
        assert (result.label, len(db.members())) == ((None, 0) if kind else ("MaxClique", 4))
        counts = dict(db("MATCH (n)-[:ROOT_OF]->(row) RETURN n.name, row.groups"))
        expected = Counter(name for group in EXPECTED[find] for name in group)
        assert counts == {name: None if find == "near-clique" else expected[name] for name in GRAPH}
        repeat, shown = db.analyse(search={"find": find}), pmgp("show", "--json").json
        assert repeat.unchanged
        for key in ("groups", "clique", "count", "sizes", "missing_links", "label", "find"):
            assert shown.get(key) == repeat.to_dict().get(key) == result.to_dict().get(key)
    assert as_sets(map(result.name_of, pair) for pair in result.missing_links) == as_sets(["ae"])
    assert pmgp("clear").status == 0
    assert db.everything()[:2] == before


def test_a_change_in_any_group_is_told(db):
    db.put(GRAPH)
    search = {"find": "communities"}
    assert db.analyse(search=search, result_label="Circle").regrouped
    assert db.members("Circle") == set("abcde")
    db.link("x", "a")
    assert not db.analyse(search=search).regrouped
    db.unlink("x", "y")
    result = db.analyse(search=search)
    assert (result.regrouped, result.joined, result.left, result.count) == (True, [], [], 2)
    db("MATCH (g:PmgpGroup {rank: 2}) DETACH DELETE g")
    assert not db.analyse(search=search).unchanged
    assert len(stored(db)) == 2


@pytest.mark.parametrize(
    ("find", "change", "expected"),
    [
        ("cliques", ("unlink", "x", "y"), ["abcd", "bcde", "efg", "fgh"]),
        ("communities", ("unlink", "f", "g"), ["abcde", "xyz"]),
        ("near-clique", ("link", "a", "e"), ["abcde"]),
    ],
)
def test_groups_are_checked_against_the_live_graph(db, monkeypatch, find, change, expected):
    db.put(GRAPH)
    real, changes = publish_stage.publish_groups, [change]

    def publish(*arguments):
        for verb, *ends in changes:
            getattr(db, verb)(*ends)
        changes.clear()
        return real(*arguments)

    monkeypatch.setattr(publish_stage, "publish_groups", publish)
    assert db.analyse(search={"find": find}).missing_links == []
    assert stored_sets(db) == as_sets(expected)


@pytest.mark.usefixtures("spark")
def test_communities_through_shared_things_on_spark(db):
    films = {"Up": "abc", "Jaws": "bcd", "Big": "def", "Elf": "fg"}
    db(
        "UNWIND $films AS film CREATE (f:Film {title: film[0]}) WITH f, film "
        "UNWIND film[1] AS name MERGE (p:Person {name: name}) CREATE (p)-[:IN_GROUP]->(f)",
        films=[[title, list(cast)] for title, cast in films.items()],
    )
    walks = {"cypher": "MATCH (source:Person)-[*2]-(target:Person) RETURN source, target"}
    assert db.analyse(projection=walks, dry_run=True).edges == 9
    options = {
        "projection": {"via": ("IN_GROUP",)},
        "search": {"find": "communities", "engine": "spark"},
    }
    db.analyse(**options)
    assert [(sorted(names), density) for _, _, density, _, names in stored(db)] == [
        (list("abcd"), pytest.approx(5 / 6)),
        (list("def"), 1),
    ]
    assert db.analyse(**options).unchanged
    walks = {"cypher": "MATCH (source:Person)--()--(target:Person) RETURN source, target"}
    assert db.analyse(projection=walks, dry_run=True).edges == 9


@pytest.mark.slow
def test_a_cut_count_is_stored_as_partial_and_cut_communities_not_at_all(db, pmgp):
    db.put(nx.complete_multipartite_graph(*[3] * 25))
    db.analyse(search={"find": "cliques", "time_limit": 0.05, "keep": 3})
    assert db("MATCH (run:PmgpRun) RETURN run.count, run.provenOptimal") == [(None, False)]
    assert pmgp("show").out.startswith("Partial")
    before = db.everything()
    result = db.analyse(search={"find": "communities", "min_size": 14, "time_limit": 0.001})
    assert (result.partial, result.run_id, result.left) == (True, None, [])
    assert db.everything() == before


def test_several_near_cliques_keep_their_own_missing_links_and_values(db, pmgp):
    db.put(nx.compose(cliques_of("abcd", "bcde"), nx.cycle_graph("wxyz")))
    result = db.analyse(search={"find": "near-clique", "top": 2})
    expected = [("abcde", 5, ["ae"]), ("wxyz", 4, ["wy", "xz"])]
    for found in (result.to_dict()["found"], pmgp("show", "--json").json["found"]):
        assert [(set(g["members"]), g["value"], as_sets(g["missing_links"])) for g in found] == [
            (set(members), value, as_sets(missing)) for members, value, missing in expected
        ]
    assert as_sets(db.ready("missing-links")) == as_sets(["ae", "wy", "xz"])
    assert result.renamed(result.names.__getitem__).groups == [g.members for g in result.found]
    db("MATCH (n {name: 'b'}) DETACH DELETE n")
    shown = pmgp("show", "--json").json
    assert (shown["value"], shown["proven_optimal"]) == (4, False)
