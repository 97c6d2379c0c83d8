"""The options of a search, declared once for the command, the flow and the Python API.

A field's metadata holds its description, which `--help` and Prefect's form both show.
"""

import math
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from pmgp_core.errors import InputError

Method = Literal["exact", "pmgp-smc", "psgp-smc", "pmgp-mce"]
EngineName = Literal["spark", "local"]


def about(description: str, metavar: str | None = None, flag: str | None = None) -> dict[str, Any]:
    """Metadata for an option. `flag` is its name on the command line, if not the field's."""
    return {"description": description, "metavar": metavar, "flag": flag}


def require(condition: object, message: str) -> None:
    if not condition:
        raise InputError(message)


@dataclass(frozen=True, kw_only=True)
class LinkRule:
    """Which links count."""

    mutual: bool = field(
        default=False, metadata=about("Count a pair only if it is linked in both directions.")
    )
    weight: str | None = field(
        default=None,
        metadata=about("The property, or a file's column, that holds a link's strength.", "NAME"),
    )
    min_weight: float | None = field(
        default=None, metadata=about("Count only links at least this strong.", "X")
    )

    def __post_init__(self) -> None:
        require(
            (self.weight is None) == (self.min_weight is None),
            "--weight and --min-weight go together: give both or neither.",
        )
        require(self.weight != "", "--weight needs a name.")
        require(math.isfinite(self.min_weight or 0), "--min-weight must be a finite number.")

    def check_some_weight(self, links: int, missing: int) -> None:
        require(
            not links or missing < links,
            f"{self.weight!r} is a number on none of the {links:,} links. Check the spelling of "
            "--weight, and that the values are numbers and not text.",
        )

    def in_words(self, links: str = "any link") -> str:
        strength = f" with {self.weight} at least {self.min_weight:.15g}" if self.weight else ""
        direction = "in both directions" if self.mutual else "in either direction"
        return f"{links}{strength}, {direction}"


@dataclass(frozen=True, kw_only=True)
class SearchOptions:
    """What to look for, and how."""

    method: Method = field(
        default="exact",
        metadata=about("exact proves its answer; the others are the article's three systems."),
    )
    engine: EngineName | None = field(
        default=None,
        metadata=about("Where to search. Default: spark for a database, local for a file."),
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

    def _check_values(self) -> None:
        for name, choices in (("method", get_args(Method)), ("engine", get_args(EngineName))):
            value = getattr(self, name)
            require(
                value in choices or (name, value) == ("engine", None),
                f"--{name} must be one of {', '.join(choices)}; got {value!r}.",
            )
        counts = ("ties", "top", "threads", "split_above", "max_layers")
        for name in (*counts, "time_limit", "spbls_t", "spbls_m"):
            value, kind = getattr(self, name), "whole number" if name in counts else "number"
            require(
                value is None or (0 < value < 2**31 and (name not in counts or value % 1 == 0)),
                f"--{name.replace('_', '-')} must be a {kind} above 0 and below 2^31; got {value}.",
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

    @property
    def is_exact(self) -> bool:
        return self.method in ("exact", "pmgp-mce")

    def engine_or(self, default: EngineName) -> EngineName:
        return self.engine or ("spark" if self.master or self.spark_conf else default)
