import networkx as nx
import pytest

from tests.graphs import cliques_of


@pytest.fixture
def outdated(db):
    """A stored clique of 3, in a graph that has since grown by 12,000 nodes and a clique of 6."""
    db.put(cliques_of("abc"))
    db.analyse()
    db.put(nx.compose(nx.path_graph(12_000), cliques_of(range(0, 600, 100))))
    return db
