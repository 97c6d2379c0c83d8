"""Loading a file."""

import networkx as nx


def test_loading_twice_doubles_nothing(db, pmgp, tmp_path):
    file = tmp_path / "links.csv"
    file.write_text("source,target,weight\n007,7,1\n007,7,4\n7,007,\nO'Neil,7,2\n")
    options = ("--label", "Spy `x`", "--type", "MET AT", "--json")
    assert pmgp("load", file, *options).json["new_relationships"] == 3
    loaded = db.everything()
    links = db("MATCH (a:`Spy ``x```)-[r:`MET AT`]->(b) RETURN a.name, b.name, r.weight")
    assert set(links) == {("007", "7", 4), ("7", "007", None), ("O'Neil", "7", 2)}
    assert pmgp("load", file, *options).json["new_nodes"] == 0
    assert db.everything() == loaded
    file.write_text("7 007\n7 new\n")
    assert pmgp("load", file, *options).json["new_relationships"] == 1
    assert nx.is_connected(db.graph())
