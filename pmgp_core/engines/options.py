"""The options that say where a search runs, and for how long."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from pmgp_core.errors import require
from pmgp_core.graph.link_rule import GraphKind
from pmgp_core.runtime.declarations import ENGINE, QUESTION, Options, option
from pmgp_core.runtime.words.callers import say

EngineName = Literal["spark", "local"]
EngineChoice = Literal["spark", "local", "auto"]

_MOST_THREADS = 1024


class Partitioning(NamedTuple):
    """How an engine gives each node its subgraph."""

    keeps_all_neighbours: bool = False  # as SGP does; MGP keeps those of higher rank
    uses_graphframes: bool = False  # on Spark, instead of packed blocks


@dataclass(frozen=True, kw_only=True)
class EngineOptions(Options):
    """Where a search runs."""

    time_limit: float | None = option(
        QUESTION,
        None,
        "Stop searching after this long, with the best so far.",
        "SECONDS",
        title="Time limit (seconds)",
        positive=True,
    )
    engine: EngineChoice | None = option(
        ENGINE,
        None,
        "Where to search; auto is local if the graph fits in memory. Default: spark for a "
        "database, local for a file.",
    )
    threads: int | None = option(
        ENGINE, None, "Cores to use on this machine. Default: all.", "N", positive=True
    )
    master: str | None = option(ENGINE, None, "A Spark cluster, such as spark://host:7077.", "URL")
    spark_conf: tuple[str, ...] = option(
        ENGINE, (), "A setting for the Spark session that we start.", "KEY=VALUE"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require(
            (self.threads or 0) <= _MOST_THREADS,
            say(
                "--threads must be at most {:,}; got {}. More threads than cores gain nothing, so "
                "leave it out to use all cores.",
                _MOST_THREADS,
                self.threads,
            ),
        )
        require(
            all("=" in setting[1:] for setting in self.spark_conf),
            say("--spark-conf takes KEY=VALUE, such as spark.executor.memory=4g."),
        )
        require(
            self.engine != "local" or not (self.master or self.spark_conf),
            say("--master and --spark-conf are for Spark: drop them, or use --engine spark."),
        )
        require(
            not (self.master and self.threads),
            say(
                "--threads sets the cores of this machine, but [--master|the cluster] decides "
                "those of Spark: drop --threads[command: , or use --spark-conf "
                "spark.cores.max=N|, or set spark.cores.max in --spark-conf]."
            ),
        )

    @property
    def partitioning(self) -> Partitioning:
        return Partitioning()

    @property
    def graph_kind(self) -> GraphKind:
        return GraphKind()

    def engine_or(self, default: EngineName) -> EngineChoice:
        """Return the engine that was chosen, or that the settings for Spark imply."""
        return self.engine or ("spark" if self.master or self.spark_conf else default)
