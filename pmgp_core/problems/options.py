"""The options that every problem takes. A problem declares any further ones in its own folder."""

from dataclasses import dataclass

from pmgp_core.engines.options import EngineOptions
from pmgp_core.errors import PmgpError, require
from pmgp_core.runtime.declarations import ENGINE, QUESTION, TUNING, option
from pmgp_core.runtime.words.callers import say


@dataclass(frozen=True, kw_only=True)
class ProblemOptions(EngineOptions):
    """What to look for, and how. The tuning applies to all, since the per-node metrics use it."""

    containing: tuple[str, ...] = option(
        QUESTION, (), "Find only groups that hold this node.", "VALUE", title="Must contain"
    )
    top: int | None = option(
        QUESTION, None, "Find K groups that share no member, the best first.", "K", positive=True
    )
    ties: int | None = option(
        QUESTION, None, "List up to N groups that are as good as the best.", "N", positive=True
    )
    shuffles: int | None = option(
        QUESTION, None, "Hold each group against the best of N shuffled copies.", "N", positive=True
    )
    per_node: bool = option(
        QUESTION, False, "For every node, find the size of the largest clique it belongs to."
    )
    max_memory: float = option(
        ENGINE, 2, "Stop a search for other groups that needs more GiB.", "GIB", positive=True
    )
    seed: int = option(TUNING, 0, "Seed of the local search and of the shuffles.", "N")
    split_above: int = option(
        TUNING, 300, "Split again a subgraph of more nodes than this.", "N", positive=True
    )
    max_layers: int = option(TUNING, 2, "Split into at most N layers.", "N", positive=True)
    spbls_t: float = option(TUNING, 15, "T in SPBLS's iteration budget.", "T", positive=True)
    spbls_m: float = option(TUNING, 50, "m in SPBLS's iteration budget.", "M", positive=True)
    spbls_c: float = option(TUNING, 0.5, "c in SPBLS's iteration budget.", "C")

    def __post_init__(self) -> None:
        super().__post_init__()
        require(0 <= self.spbls_c <= 1, say("--spbls-c must be from 0 to 1; got {}.", self.spbls_c))
        require(abs(self.seed) < 2**62, say("--seed must be within 2^62 of 0; got {}.", self.seed))
        require(
            not (self.ties and self.top),
            say("--ties lists groups that may overlap and --top groups that do not: choose one."),
        )
        require(
            not (self.top and self.containing),
            say(
                "--top finds groups that share no member, so they cannot all hold the nodes of "
                "--containing: choose one."
            ),
        )

    def check_memory(self, needed_bytes: int, what: str, remedy: str) -> None:
        """Stop a search that needs more memory than `max_memory`, beside the graph's own."""
        if needed_bytes > self.max_memory * 2**30:
            raise PmgpError(
                say(
                    "{} would take more than {:g} GiB, the limit that --max-memory sets. "
                    "{}[operator: , or raise that limit].",
                    what,
                    self.max_memory,
                    remedy,
                )
            )


@dataclass(frozen=True, kw_only=True)
class SizedOptions(ProblemOptions):
    """The options of the problems whose groups must have a least size."""

    min_size: int | None = option(
        QUESTION,
        None,
        "The fewest members of a listed clique or of those that form communities (default: 3), or "
        "of a biclique (default: 2).",
        "S",
        positive=True,
    )
