"""The tests' own view of Neo4j, through the plain driver."""

import re
from collections import Counter

import networkx as nx

from neo4j_plugin import Projection, WriteOptions, analyse
from neo4j_plugin.bolt.database import Database
from neo4j_plugin.browser.guide import ready_queries
from neo4j_plugin.options import ListenOptions
from neo4j_plugin.pipeline.attempts import carry_out
from neo4j_plugin.pipeline.run import open_run
from neo4j_plugin.requests.plan import plan_run
from pmgp_core import SearchOptions
from tests.graphs import expected_metrics, is_clique

OURS = "PmgpAnalysis|PmgpRun|PmgpClique|PmgpGroup|PmgpSubgraph|PmgpRequest|PmgpListener"


class TestDatabase:
    __test__ = False

    def __init__(self, driver):
        self.driver = driver

    def __call__(self, cypher, **parameters):
        return [tuple(record) for record in self.driver.execute_query(cypher, parameters).records]

    @property
    def version(self):
        return tuple(map(int, re.findall(r"\d+", self.driver.get_server_info().agent)[1:]))

    def one(self, cypher, **parameters):
        [(value,)] = self(cypher, **parameters)
        return value

    def wipe(self):
        """Our constraint stays: a change of schema would make Neo4j plan every query anew."""
        self("MATCH (n) DETACH DELETE n")

    def put(self, graph, label="Person", kind="KNOWS"):
        """Nodes are created in sorted order, but may reuse ids in any order."""
        label, kind = (f"`{name.replace('`', '``')}`" for name in (label, kind))
        nodes = sorted(graph)
        made = self(
            f"UNWIND $nodes AS name CREATE (n:{label} {{name: name}}) RETURN id(n)", nodes=nodes
        )
        ids = {node: made_id for node, (made_id,) in zip(nodes, made, strict=True)}
        self(
            "UNWIND $links AS link MATCH (a) WHERE id(a) = link[0] MATCH (b) WHERE id(b) = link[1] "
            f"CREATE (a)-[r:{kind}]->(b) SET r = link[2]",
            links=[[ids[a], ids[b], data] for a, b, data in graph.edges(data=True)],
        )

    def link(self, one, other):
        self(
            "MATCH (a:Person {name: $a}), (b:Person {name: $b}) CREATE (a)-[:KNOWS]->(b)",
            a=one,
            b=other,
        )

    def unlink(self, one, other):
        self("MATCH (:Person {name: $a})-[r:KNOWS]-(:Person {name: $b}) DELETE r", a=one, b=other)

    def analyse(self, *, projection=None, search=None, **write):
        search = SearchOptions(**{"engine": "local"} | (search or {}))
        return analyse(self.driver, Projection(**projection or {}), search, WriteOptions(**write))

    def ready(self, name, analysis="default", person=None):
        [query] = (query for query in ready_queries(None, person) if query.name == name)
        return self(query.cypher, analysis=analysis)

    def ask(self, **properties):
        """Returns the request's id."""
        return self.one("CREATE (r:PmgpRequest) SET r = $given RETURN id(r)", given=properties)

    def opened(self, properties, **listening):
        """Open the run of a request, as a listener would."""
        database, options = Database(self.driver), ListenOptions(engine="local", **listening)
        request, is_requested, refresh = plan_run(database.read, properties, options)
        return open_run(database, request, is_requested=is_requested, refresh=refresh)

    def answer(self, properties, **listening):
        """Return the result of a request, without the queue and without Prefect."""
        with self.opened(properties, **listening) as run:
            return carry_out(run)

    def request(self, request):
        return self.one("MATCH (r:PmgpRequest) WHERE id(r) = $id RETURN properties(r)", id=request)

    def put_films(self, casts):
        self(
            "UNWIND $films AS film CREATE (f:Film {title: film[0]}) WITH f, film UNWIND film[1] AS "
            "name MERGE (p:Person {name: name}) CREATE (p)-[:ACTED_IN]->(f)",
            films=[[title, list(cast)] for title, cast in casts.items()],
        )

    def members(self, label="MaxClique"):
        return {name for (name,) in self("MATCH (n) WHERE $l IN labels(n) RETURN n.name", l=label)}

    def everything(self):
        nodes = self("MATCH (n) RETURN id(n), labels(n), properties(n) ORDER BY id(n)")
        links = self(
            "MATCH (a)-[r]->(b) RETURN id(r), id(a), type(r), id(b), properties(r) ORDER BY id(r)"
        )
        return nodes, links, self("SHOW CONSTRAINTS YIELD name"), self("SHOW INDEXES YIELD name")

    def users_data(self):
        nodes = self(
            f"MATCH (n:!({OURS})) RETURN id(n), properties(n), "
            "[l IN labels(n) WHERE NOT l STARTS WITH 'MaxClique'] ORDER BY id(n)"
        )
        links = self(
            f"MATCH (a)-[r]->(b:!({OURS})) RETURN id(r), id(a), type(r), id(b) ORDER BY id(r)"
        )
        return nodes, links

    def graph(self):
        """Of the user's nodes, by id."""
        nodes, links = self.users_data()
        graph = nx.Graph((a, b) for _, a, _, b in links if a != b)
        graph.add_nodes_from(node for node, *_ in nodes)
        return graph

    def rows(self, analysis="default"):
        found = self(
            "MATCH (s:PmgpSubgraph {analysis: $a}) OPTIONAL MATCH (n)-[:ROOT_OF]->(s) "
            "RETURN id(n), s {.size, .edges, .density, .layers, clique_size: s.cliqueSize}",
            a=analysis,
        )
        doubled = [root for root, count in Counter(root for root, _ in found).items() if count > 1]
        assert doubled in ([], [None])
        return dict(found)

    def assert_whole_clique(self, *sizes):
        """The label, the clique node and the run all agree on a real clique of one of the sizes."""
        [(labelled, linked, found_in, size)] = self(
            "MATCH (:PmgpAnalysis {name: 'default'})-[:LATEST]->(run)-[:FOUND]->(c {rank: 1}) "
            "RETURN COLLECT { MATCH (n:MaxClique) RETURN id(n) }, [(n)-[:IN_CLIQUE]->(c) | id(n)], "
            "[(n)-[:FOUND_IN]->(run) | id(n)], run.size"
        )
        assert sorted(labelled) == sorted(linked) == sorted(found_in)
        assert len(labelled) == size
        assert size in sizes
        assert is_clique(self.graph(), labelled)

    def assert_up_to_date(self):
        """Everything that is stored equals what NetworkX finds in the live graph."""
        metrics = expected_metrics(self.graph())
        assert self.rows() == metrics
        self.assert_whole_clique(max(row["clique_size"] for row in metrics.values()))
