"""A run that finds no link says which part of its projection left none."""

import pytest

from pmgp_core.result import headline

KNOWS = {"labels": ("Person",), "types": ("KNOWS",)}
OF_PEOPLE = "no KNOWS relationship between the chosen nodes"


@pytest.fixture
def people(db):
    db(
        "CREATE (a:Person {name: 'Ann'})-[:KNOWS {w: 1}]->(b:Person {name: 'Bob'}), "
        "(b)-[:KNOWS {w: 2}]->(:Person {name: 'Cy'}), (a)-[:SAW]->(:Movie {name: 'Up'}), "
        "(:Robot {name: 'Hal'})"
    )
    return db


def test_the_first_condition_that_leaves_none_is_blamed(people):
    for projection, cause, blamed in [
        ({"labels": ("Movie",)}, "no relationship joins two Movie nodes", "`labels`"),
        (
            {"labels": ("Person",), "types": ("SAW",), "filter": ("w > 0",)},
            "no SAW relationship joins two Person nodes",
            "`labels` or `types`",
        ),
        (
            {**KNOWS, "node_where": "n.name <> 'Bob'", "filter": ("w > 0",)},
            "no KNOWS relationship joins two Person nodes where n.name <> 'Bob'",
            "`node_where`",
        ),
        (
            {**KNOWS, "filter": ("w > 5", "w > 0"), "where": "r.w > 0", "min_count": 2},
            f"{OF_PEOPLE} has w > 5",
            "`filter`",
        ),
        (
            {"filter": ("w > 1",), "where": "r.w < 2"},
            "no relationship has w > 1 and r.w < 2",
            "`where`",
        ),
        (
            {**KNOWS, "weight": "w", "min_weight": 3},
            f"{OF_PEOPLE} has w at least 3",
            "`min_weight`",
        ),
        ({"mutual": True}, "no two nodes are linked in both directions", "`mutual=True`"),
        (
            {"labels": ("Robot",), "via": ("SAW",)},
            "no Robot node has any SAW relationship",
            "`labels` or `via`",
        ),
        ({"via": ("KNOWS",), "filter": ("w > 5",)}, "no KNOWS relationship has w > 5", "`filter`"),
        (
            {"cypher": "MATCH (source:Robot)--(target) RETURN source, target"},
            "the query returns no pair",
            "`cypher`",
        ),
    ]:
        result = people.analyse(projection=projection, dry_run=True)
        assert headline(result) == f"There are no links: {cause}"
        assert result.notes[0] == f"To get links, change or drop {blamed}."


def test_an_empty_database_has_no_nodes(db):
    assert headline(db.analyse()) == "There are no links: the graph has no nodes"


def test_the_cause_is_stored_and_is_told_to_whoever_asks_next(people, pmgp):
    people.analyse()
    people("MATCH ()-[r:KNOWS]->() SET r.w = 9")
    asked = {**KNOWS, "filter": ("w > 5",)}
    assert people.analyse(projection=asked).no_links is None
    people("MATCH ()-[r:KNOWS]->() SET r.w = 1")
    first, again = (people.analyse(projection=asked) for _ in range(2))
    assert (first.size, again.unchanged, again.no_links) == (1, True, first.no_links)
    shown = pmgp("show").out
    assert shown.startswith(f"There are no links: {OF_PEOPLE} has w > 5\n")
    assert "To get links, change or drop --filter." in shown
    assert not any(name in shown for name in ("Ann", "Bob", "Cy"))
    assert pmgp("show", "--json").json["size"] == 1
