"""The options of a search, declared once for the command, the flow and the Python API.

A field's metadata holds its description, which `--help` and Prefect's form both show.
"""

from dataclasses import dataclass, field
from typing import Literal, get_args

from pmgp_core.errors import require
from pmgp_core.runtime.declarations import about

Method = Literal["exact", "pmgp-smc", "psgp-smc", "pmgp-mce"]
EngineName = Literal["spark", "local"]
EngineChoice = Literal["spark", "local", "auto"]
Find = Literal["clique", "cliques", "communities", "near-clique"]


@dataclass(frozen=True, kw_only=True)
class SearchOptions:
    """What to look for, and how."""

    find: Find = field(
        default="clique",
        metadata=about(
            "The largest clique; all maximal cliques; the communities that cliques form; or the "
            "largest group that lacks a few links."
        ),
    )
    min_size: int | None = field(
        default=None,
        metadata=about("Of cliques, or of those that form communities. Default: 3.", "S"),
    )
    may_miss: int | None = field(
        default=None,
        metadata=about("How many others each member of a near-clique may lack. Default: 1.", "M"),
    )
    keep: int = field(
        default=1000, metadata=about("Keep the N largest cliques or communities.", "N")
    )
    max_memory: float = field(
        default=2, metadata=about("Stop a search for other groups that needs more.", "GIB")
    )
    method: Method = field(
        default="exact",
        metadata=about("exact proves its answer; the others are the article's three systems."),
    )
    engine: EngineChoice | None = field(
        default=None,
        metadata=about(
            "Where to search; auto is local if the graph fits in memory. Default: spark for a "
            "database, local for a file."
        ),
    )
    ties: int | None = field(
        default=None, metadata=about("List up to N distinct maximum cliques.", "N")
    )
    top: int | None = field(
        default=None, metadata=about("Find K cliques that share no member, largest first.", "K")
    )
    containing: tuple[str, ...] = field(
        default=(), metadata=about("Find the largest clique that holds this node.", "VALUE")
    )
    per_node: bool = field(
        default=False,
        metadata=about("For every node, find the size of the largest clique it belongs to."),
    )
    time_limit: float | None = field(
        default=None,
        metadata=about("Stop searching after this long, with the best so far.", "SECONDS"),
    )
    threads: int | None = field(
        default=None, metadata=about("Cores to use on this machine. Default: all.", "N")
    )
    seed: int = field(default=0, metadata=about("Seed of the local search.", "N"))
    master: str | None = field(
        default=None, metadata=about("A Spark cluster, such as spark://host:7077.", "URL")
    )
    spark_conf: tuple[str, ...] = field(
        default=(), metadata=about("A setting for the Spark session that we start.", "KEY=VALUE")
    )
    split_above: int = field(
        default=300, metadata=about("Split again a subgraph of more nodes than this.", "N")
    )
    max_layers: int = field(default=2, metadata=about("Split into at most N layers.", "N"))
    spbls_t: float = field(default=15, metadata=about("T in SPBLS's iteration budget.", "T"))
    spbls_m: float = field(default=50, metadata=about("m in SPBLS's iteration budget.", "M"))
    spbls_c: float = field(default=0.5, metadata=about("c in SPBLS's iteration budget.", "C"))

    def __post_init__(self) -> None:
        self._check_values()
        self._check_combinations()
        self._check_find()

    def _check_values(self) -> None:
        for name, literal in (("find", Find), ("method", Method), ("engine", EngineChoice)):
            value, choices = getattr(self, name), get_args(literal)
            require(
                value in choices or (name, value) == ("engine", None),
                f"--{name} must be one of {', '.join(choices)}; got {value!r}.",
            )
        counts = ("ties", "top", "threads", "split_above", "max_layers", "min_size", "keep")
        for name in (*counts, "time_limit", "spbls_t", "spbls_m", "max_memory"):
            value, kind = getattr(self, name), "whole number" if name in counts else "number"
            require(
                value is None or (0 < value < 2**31 and (name not in counts or value % 1 == 0)),
                f"--{name.replace('_', '-')} must be a {kind} above 0 and below 2^31; got {value}.",
            )
        require(
            0 <= self.misses < 2**20 and self.misses % 1 == 0,
            f"--may-miss must be a whole number from 0 and below 2^20; got {self.may_miss}.",
        )
        require(0 <= self.spbls_c <= 1, f"--spbls-c must be from 0 to 1; got {self.spbls_c}.")
        require(abs(self.seed) < 2**62, f"--seed must be within 2^62 of 0; got {self.seed}.")
        require(
            all("=" in setting[1:] for setting in self.spark_conf),
            "--spark-conf takes KEY=VALUE, such as spark.executor.memory=4g.",
        )

    def _check_combinations(self) -> None:
        require(
            not (self.ties and self.top),
            "--ties lists cliques that may overlap and --top cliques that do not: choose one.",
        )
        require(
            not (self.top and self.containing),
            "--top finds cliques that share no member, so they cannot all hold the nodes of "
            "--containing: choose one.",
        )
        require(
            self.is_exact or not (self.ties or self.top or self.containing or self.per_node),
            "--ties, --top, --containing and --per-node give exact answers, which --method "
            f"{self.method} cannot: use --method exact.",
        )
        require(
            self.engine != "local" or not (self.master or self.spark_conf),
            "--master and --spark-conf are for Spark: drop them, or use --engine spark.",
        )
        require(
            not (self.master and self.threads),
            "--threads sets the cores of this machine, but --master decides those of Spark: "
            "drop --threads, or use --spark-conf spark.cores.max=N.",
        )

    def _check_find(self) -> None:
        asked = f"--find {self.find}"
        require(
            self.finds_many or (self.min_size, self.keep) == (None, SearchOptions.keep),
            f"--min-size and --keep are for --find cliques and communities, and not for {asked}.",
        )
        require(
            self.may_miss is None or self.find == "near-clique",
            "--may-miss needs --find near-clique.",
        )
        require(
            self.find == "clique" or not (self.ties or self.top or self.method != "exact"),
            f"--ties, --top and --method are for the maximum clique: drop them, or {asked}.",
        )
        if self.find == "communities":
            require(self.least_size > 1, "Communities need a --min-size of at least 2.")
            require(
                not self.containing,
                "--containing does not apply to communities: find them all, and look up the node.",
            )

    @property
    def finds_many(self) -> bool:
        return self.find in ("cliques", "communities")

    @property
    def least_size(self) -> int:
        return int(self.min_size or 3)

    @property
    def misses(self) -> int:
        return 1 if self.may_miss is None else self.may_miss

    @property
    def is_exact(self) -> bool:
        return self.method in ("exact", "pmgp-mce")

    def engine_or(self, default: EngineName) -> EngineChoice:
        return self.engine or ("spark" if self.master or self.spark_conf else default)
