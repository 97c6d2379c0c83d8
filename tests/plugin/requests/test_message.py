"""The words in which a request is answered."""

import pytest

from neo4j_plugin.requests.message import message_of
from tests.graphs import cliques_of


@pytest.fixture
def said(db):
    db.put(cliques_of("abcd", "defg", "xyz", "pq"))
    return lambda **properties: message_of(db.answer(properties))


def test_it_mentions_ties_and_further_groups(said):
    assert said().endswith(
        "Another group ties with it; a request with `ties: 10` lists such groups."
    )
    assert "1 further group is stored, with 4 members. 1 further group ties with the" in said(
        ties=5
    )
    assert "2 further groups are stored, with 3 and 3 members." in said(top=3)
    assert said(containing="x", ties=2).endswith(
        "x, y, z. It replaces the answer to another question. No other group ties with it."
    )
    assert "3 further groups are stored, with 4, 3 and 2" in said(find="cliques", minSize=2)


def test_it_says_what_became_of_each_group(db, said):
    said(find="communities")
    db.link("p", "x"), db.link("p", "y")
    assert (
        "Groups since the last run: 1 grew. Group 3: grew, and has 4 members; joined: p."
        in said(find="communities")
    )
    db.unlink("p", "q")
    assert "Since the last run, no group has changed." in said(find="communities")
