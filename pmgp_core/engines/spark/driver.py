"""The driver's side of the Spark engine. It sees counts and cliques, and never the edges."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial, reduce
from operator import add
from typing import Any, ClassVar, Self

import pyarrow as pa
from pyspark.sql import DataFrame

from pmgp_core.engines.protocol import Done, Job, NodeCounts, NodeFigure, Outcome, Reach
from pmgp_core.engines.spark import block_plan, blocks, errands, holdings, two_steps
from pmgp_core.engines.spark.census import Census, in_waves
from pmgp_core.engines.spark.errands import Errand
from pmgp_core.engines.spark.executor import Report, Task, merge_figures
from pmgp_core.engines.spark.holdings import Roots
from pmgp_core.engines.spark.links import Links
from pmgp_core.engines.spark.things import SparkSharing
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.options import EngineName, SearchOptions
from pmgp_core.result import Partition
from pmgp_core.runtime.progress import log
from pmgp_core.runtime.words import counted
from pmgp_core.search.proof import Best
from pmgp_core.search.shard import Assignment
from pmgp_core.search.survey import Totals, refuse_oversized_sgp

_FEW_NODES = 4_000_000
_WORTH_PRUNING, _SHARE_THAT_PAYS = 1_000_000, 0.8  # edges, and the share of them that is left
_BYTES_PER_ENTRY = 64  # of a list, through all its copies from Spark's rows to the kernel


@dataclass(frozen=True)
class SparkFigures:
    frame: DataFrame  # of blocks
    totals: Totals
    columns: list[str]

    def partition(self) -> Partition:
        return self.totals.partition()

    def roots_with(self, clique_size: int) -> int:
        return self.totals.roots_with(clique_size)

    def tables(self) -> Iterator[pa.Table]:
        return blocks.to_driver(self.frame, at_once=self.totals.count <= _FEW_NODES)

    def with_column(self, name: str, counts: NodeCounts) -> Self:
        def extend(tables: blocks.Tables) -> Iterator[blocks.Parcel]:
            return ((0, t.append_column(name, [counts.of(t["id"].to_numpy())])) for t in tables)

        return replace(self, frame=blocks.step(self.frame, extend), columns=[*self.columns, name])


@dataclass
class Means:
    """What an engine shares with those made from it."""

    cores: int
    shard_bytes: int
    seconds_left: float | None  # only the executors' searching counts against the time limit
    caches: ExitStack

    @property
    def entries_per_shard(self) -> int:
        return max(1, self.shard_bytes // _BYTES_PER_ENTRY)

    def owners_for(self, links: Links) -> int:
        return in_waves(2 * links.count, self.entries_per_shard, self.cores)

    def spend(self, took: list[float]) -> None:
        """The seconds of each shard."""
        if self.seconds_left is not None:
            self.seconds_left = max(0, self.seconds_left - max(0, sum(took) / self.cores, *took))

    def cached(self, frame: DataFrame) -> DataFrame:
        self.caches.callback(frame.unpersist)
        return frame.persist()


@dataclass(frozen=True)
class SparkEngine:
    holdings: DataFrame
    census: Census
    options: SearchOptions
    name_of: Callable[[int], str]
    means: Means
    sharing: SparkSharing | None = None
    name: ClassVar[EngineName] = "spark"

    @classmethod
    def of(
        cls, links: Links, options: SearchOptions, name_of: Callable[[int], str], means: Means
    ) -> Self:
        with ExitStack() as interim:
            if options.method == "exact":
                ranked = block_plan.rank(links, means.owners_for(links))
            else:
                from pmgp_core.engines.spark import graphframes_plan

                ranked = graphframes_plan.rank(links, options.method == "psgp-smc", interim)
            return cls(
                ranked, Census.of(blocks.notes(means.cached(ranked))), options, name_of, means
            )

    @property
    def nodes(self) -> int:
        return self.census.sizes.total()

    @property
    def edges(self) -> int:
        return self.census.edges_by_band.total()

    def search(self, *, needs_figures: bool, more: Sequence[NodeFigure] = ()) -> Outcome:
        if self.options.method == "exact" and not needs_figures:
            return Outcome(self._prove(), None)
        if self._single_layer:
            degree, hub = self.census.hub
            refuse_oversized_sgp(partial(self.name_of, hub), degree + 1)
        task = Task(self.options, needs_figures=needs_figures, more=more if needs_figures else ())
        figures, reports = self._run(task, Roots())
        totals = [Totals(**report.totals) for report in reports if report.totals]
        if len(totals) < len(reports):
            return Outcome(_best(reports), None)
        if task.more:
            figures = blocks.step(
                blocks.exchange(figures, self._shards), partial(merge_figures, task.columns)
            )
        total = reduce(add, totals, Totals())
        return Outcome(_best(reports), SparkFigures(figures, total, task.columns))

    def spread(self, job: Job[Done], reach: Reach) -> list[Done]:
        engine = self._pruned(reach) if reach.view == "two steps" else self
        shipped = blocks.exchange(engine._shipped(reach), engine._shards)
        return self._collect(blocks.step(shipped, partial(engine._errand().run, job)))

    def relay(
        self,
        send: Job[pa.Table | None],
        receive: Callable[[pa.Table, Assignment], Done | None],
        reach: Reach,
    ) -> list[Done] | None:
        shipped = blocks.exchange(self._shipped(reach), self._shards)
        mail = self.means.cached(blocks.step(shipped, partial(self._errand().send, send)))
        if None in self._collect(mail):
            return None
        shipped = blocks.exchange(self._shipped(reach).union(mail), self._shards)
        done = self._collect(blocks.step(shipped, partial(self._errand().receive, receive)))
        return None if any(outcome is None for outcome in done) else done

    def without(self, group: Sequence[int]) -> Self:
        read = partial(holdings.links_without, list(group))
        links = Links(self.holdings, self.nodes + self.edges, read)
        return self.of(links, self.options, self.name_of, self.means)

    def around(self, group: Sequence[int]) -> Self:
        read = partial(holdings.links_from_common_neighbours, list(group))
        links = Links(self.holdings, self.nodes + 2 * self.edges, read)
        links = links.under(
            LinkRule(mutual=True), self.means.owners_for(links), keeps_targets=False
        )
        return self.of(links, self.options, self.name_of, self.means)

    def finds_rival(self, clique: Sequence[int]) -> bool:
        return False  # no job is cheap

    def links_among(self, group: Sequence[int]) -> set[tuple[int, int]]:
        lists = self._ask(partial(holdings.members_of, roots=list(group), single_layer=False))
        pairs = ((node, other) for node, *others in lists for other in set(others) & set(group))
        return {(min(pair), max(pair)) for pair in pairs}

    def nearest_outsiders(
        self, group: Sequence[int], most: int, least: int
    ) -> dict[int, list[int]]:
        lists = self._ask(
            partial(holdings.nearest_outsiders, group=list(group), most=most, least=least)
        )
        lists.sort(key=lambda listed: (-len(listed), listed[0]))
        return {outsider: members for outsider, *members in lists[:most]}

    def subgraph_members(self, roots: Sequence[int]) -> dict[int, list[int]]:
        ask = partial(holdings.members_of, roots=list(roots), single_layer=self._single_layer)
        return {listed[0]: listed for listed in self._ask(ask)}

    def subgraph_sizes(self) -> dict[int, int]:
        return dict(sorted(self.census.sizes.items()))

    @property
    def _single_layer(self) -> bool:
        return self.options.method == "psgp-smc"

    @property
    def _shards(self) -> int:
        return self.census.shards_for(self.means.cores, self.means.entries_per_shard)

    def _prove(self) -> Best:
        """The well-linked nodes go first. Their clique rules out most others before they travel."""
        floor = self.census.well_linked()
        _, reports = self._run(Task(self.options), Roots(least_degree=floor), 0.5 if floor else 1)
        beat = len(_best(reports).clique)
        if beat < floor:
            rest = Roots(least_size=beat + 1, degree_below=floor)
            reports += self._run(Task(self.options, beat=beat), rest)[1]
        return _best(reports)

    def _run(self, task: Task, roots: Roots, share: float = 1) -> tuple[DataFrame, list[Report]]:
        """`share` is of the time that is left."""
        shards, seconds = self._shards, self._seconds_per_shard(share)
        shipped = blocks.exchange(self._ship(roots), shards)
        searched = blocks.step(shipped, replace(task, seconds=seconds, shards=shards).run)
        if task.needs_figures or self.options.method != "exact":
            self.means.cached(searched)
        reports = [Report(**note) for note in blocks.notes(searched)]
        executors = counted(len({report.executor for report in reports}), "executor")
        log.info("Searched %s on %s", counted(len(reports), "shard"), executors)
        self.means.spend([report.seconds for report in reports])
        return searched, reports

    def _seconds_per_shard(self, share: float = 1) -> float | None:
        left, waves = self.means.seconds_left, -(-self._shards // self.means.cores)
        return None if left is None else left * share / waves

    def _ship(self, roots: Roots) -> DataFrame:
        shards, single_layer = self._shards, self._single_layer
        return blocks.step(
            self.holdings, lambda held: holdings.ship(held, roots, shards, single_layer)
        )

    def _shipped(self, reach: Reach) -> DataFrame:
        """Addressed to the shards, and not yet exchanged."""
        if reach.view != "two steps":
            is_whole = reach.view == "neighbours"
            return self._ship(Roots(least_size=reach.least_size, with_lower_neighbours=is_whole))
        shards = self._shards
        asked = blocks.step(self.holdings, partial(two_steps.ask_for_lists, reach, shards))
        send = partial(two_steps.send_lists, reach, shards)
        return blocks.step(blocks.exchange(asked, shards), send)

    def _pruned(self, reach: Reach) -> Self:
        """By degree and by common neighbours, again and again while that pays."""
        roots = Roots(least_degree=reach.least_degree, with_lower_neighbours=True)
        shipped = blocks.exchange(self._ship(roots), self._shards)
        links = Links(blocks.step(shipped, partial(two_steps.strong_links, reach)), self.edges)
        pruned = self.of(links, self.options, self.name_of, self.means)
        log.info("Pruned to %s, %s", counted(pruned.nodes, "node"), counted(pruned.edges, "edge"))
        pays = _WORTH_PRUNING < pruned.edges < _SHARE_THAT_PAYS * self.edges
        return pruned._pruned(reach) if pays else pruned

    def _errand(self) -> Errand:
        return Errand(self._seconds_per_shard(), self._shards)

    def _collect(self, frame: DataFrame) -> list[Any]:
        returned = errands.collect(frame)
        self.means.spend([seconds for _, seconds in returned])
        return [outcome for outcome, _ in returned]

    def _ask(self, lists_in: Callable[[pa.Table], list[list[int]]]) -> list[list[int]]:
        asked = blocks.step(self.holdings, lambda held: ({"lists": lists_in(h)} for h in held))
        return [listed for note in blocks.notes(asked) for listed in note["lists"]]


def _best(reports: list[Report]) -> Best:
    """Whatever order the reports came in, the same one."""
    cliques = sorted(clique for report in reports for clique in report.cliques)
    clique = max(cliques, key=len, default=[])
    bound = max([len(clique), *(report.bound for report in reports)])
    return Best(clique, bound, any(report.timed_out for report in reports))
