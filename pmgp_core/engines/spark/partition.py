"""PMGP on DataFrames: clean the links, rank the nodes, and send each shard the lists it needs.

A *lists* DataFrame has a row per node: `id`, `degree`, `forward` (its neighbours of higher rank)
and, for PSGP, `neighbours` (all of them).
"""

from dataclasses import dataclass

from graphframes import GraphFrame
from graphframes.lib import AggregateMessages
from pyspark.sql import DataFrame
from pyspark.sql import functions as sql

_MOST_BROADCAST_NODES = 4_000_000
_SHARD_COUNTS = [2**power for power in range(0, 21, 2)]


@dataclass(frozen=True)
class Census:
    nodes: int
    edges: int
    highest_degree: int
    shipped: dict[int, int]  # by number of shards: at most this many list entries travel

    def shards_for(self, cores: int, entries_per_shard: int) -> int:
        """Few, since a hub's list travels to each; but enough that each fits the budget."""
        for count, entries in self.shipped.items():
            if entries <= count * entries_per_shard:
                needed = -(-entries // entries_per_shard)
                return max(1, -(-needed // cores)) * cores
        return max(self.shipped)


def clean(links: DataFrame, *, mutual: bool) -> DataFrame:
    """From `src` and `dst` to each pair once, with `src` < `dst`."""
    pairs = links.where("src != dst").selectExpr(
        "least(src, dst) AS src", "greatest(src, dst) AS dst", "if(src < dst, 1, 2) AS way"
    )
    # Repeats are too rare to be worth looking for before the shuffle as well as after it.
    pairs = pairs.repartition("src", "dst")
    if mutual:
        ways = pairs.groupBy("src", "dst").agg(sql.bit_or("way").alias("ways"))
        return ways.where("ways = 3").drop("ways")
    return pairs.drop("way").distinct()


def rank_and_orient(
    edges: DataFrame, nodes: DataFrame | None, *, with_neighbours: bool
) -> tuple[DataFrame, Census]:
    """Returns the lists, persisted. `nodes` adds those that have no link."""
    held = [edges.persist()]
    edges = without_plan(edges)
    # `degrees` reads only the edges, so any vertices will do.
    held.append(degrees := GraphFrame(edges.selectExpr("src AS id"), edges).degrees.persist())
    try:
        vertices = per_node(without_plan(degrees), degrees.count())
        # Ties of degree go to the higher id, which `dst` has.
        rises = "src.degree <= dst.degree"
        links = {
            "forward": GraphFrame(vertices, edges).triplets.selectExpr(
                f"if({rises}, src.id, dst.id) AS src", f"if({rises}, dst.id, src.id) AS dst"
            )
        }
        if with_neighbours:
            links["neighbours"] = edges.union(edges.select("dst", "src"))
        lists = without_plan(degrees)
        for name, directed in links.items():
            held.append(_gather_targets(vertices, directed, name))
            lists = without_plan(held[-1]).join(lists.hint("shuffle_hash"), "id", "right")
        if nodes is not None:
            lists = lists.join(nodes.select("id").hint("shuffle_hash"), "id", "full")
        lists = lists.selectExpr(
            "id",
            "coalesce(degree, 0) AS degree",
            *(f"coalesce({name}, array()) AS {name}" for name in links),
        ).persist()
        return lists, take_census(lists)
    finally:
        for frame in reversed(held):
            frame.unpersist()


def take_census(lists: DataFrame) -> Census:
    # A list goes to its own shard, and to that of each root whose subgraph holds its node.
    wanted_by = "degree" if "neighbours" in lists.columns else "degree - size(forward)"
    shipped = [f"sum((size(forward) + 1) * least({n}, {wanted_by} + 1))" for n in _SHARD_COUNTS]
    totals = lists.selectExpr("count(*)", "sum(size(forward))", "max(degree)", *shipped).first()
    assert totals is not None
    nodes, edges, highest, *entries = (total or 0 for total in totals)
    return Census(nodes, edges, highest, dict(zip(_SHARD_COUNTS, entries, strict=True)))


def ship(lists: DataFrame, roots: DataFrame, shards: int, nodes: int) -> DataFrame:
    """One partition per shard, with the lists of its roots and of their members, each once.

    `is_root` tells the two apart.
    """
    members = members_column(lists)
    own = roots.selectExpr(
        f"cast(pmod(xxhash64(id), {shards}) AS int) AS shard", "id", f"{members} AS members"
    )
    wanted = own.selectExpr(
        "shard", "explode(array_append(members, id)) AS member", "id AS root"
    ).selectExpr("shard", "member AS id", "member = root AS is_root")
    wanted = wanted.groupBy("id", "shard").agg(sql.max("is_root").alias("is_root"))
    rows = lists.join(per_node(wanted, nodes * shards), "id")
    extra = ["if(is_root, neighbours, NULL) AS neighbours"] if members == "neighbours" else []
    return rows.selectExpr("shard", "id", "is_root", "forward", *extra).repartitionById(
        shards, "shard"
    )


def members_column(lists: DataFrame) -> str:
    return "neighbours" if "neighbours" in lists.columns else "forward"


def edges_of(lists: DataFrame) -> DataFrame:
    return lists.selectExpr("id AS src", "explode(forward) AS dst")


def without_plan(frame: DataFrame) -> DataFrame:
    """The same rows behind a plan of one step.

    Each self-join doubles a plan, until planning takes longer than running. Unlike a checkpoint,
    this keeps the lineage, by which Spark makes up for a lost worker.
    """
    rows, session = frame._jdf.queryExecution().toRdd(), frame.sparkSession
    plain = session._jsparkSession.internalCreateDataFrame(rows, frame._jdf.schema(), False)
    return DataFrame(plain, session)


def per_node(frame: DataFrame, rows: int) -> DataFrame:
    """Make this the side that a join hashes, so that Spark never broadcasts the edges."""
    return frame.hint("broadcast" if rows <= _MOST_BROADCAST_NODES else "shuffle_hash")


def _gather_targets(vertices: DataFrame, links: DataFrame, name: str) -> DataFrame:
    """Each source's targets as the list `name`. Persisted."""
    # Grouped first, each list is built once, and not in pieces that are then shuffled and merged.
    grouped = without_plan(links.repartition("src").sortWithinPartitions("src"))
    gathered: DataFrame = GraphFrame(vertices, grouped).aggregateMessages(
        [sql.collect_list(AggregateMessages.msg).alias(name)],
        sendToSrc=[AggregateMessages.edge["dst"]],
    )
    return gathered
