"""Says why a graph has no links: which filter or rule left none, as far as that is known."""

from collections.abc import Sequence
from dataclasses import dataclass

from pmgp_core.findings.terms import Via
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.reading import FILTERED_OUT, TOO_WEAK, Reading
from pmgp_core.runtime.words import counted
from pmgp_core.runtime.words.callers import options_named


@dataclass(frozen=True)
class NoLinks:
    """Why there are no links. It is stored, and so is worded for no caller in particular."""

    cause: str  # such as "no two nodes are linked in both directions"
    options: Sequence[str] = ()  # the keywords of those that are, or may be, to blame

    @property
    def advice(self) -> list[str]:
        named = " or ".join(options_named(self.options))
        return [f"To get links, change or drop {named}."] if named else []


NO_NODES = NoLinks("the graph has no nodes")
ONLY_LOOPS = NoLinks("every pair joins a node to itself")


def after_reading(reading: Reading | None, rule: LinkRule, nodes: int, via: Via | None) -> NoLinks:
    """Explain a file or an object. If no row is left, the last step that dropped any is blamed."""
    if reading is None or reading.rows > reading.dropped + reading.loops:
        return among_pairs(rule, via)
    if not reading.rows:
        return NoLinks("the data lists none") if nodes or rule.by else NO_NODES
    if reading.loops:
        return among_pairs(rule, via) if reading.dropped else ONLY_LOOPS
    if TOO_WEAK in reading.left_out:
        return too_weak(rule, "row", is_filtered=FILTERED_OUT in reading.left_out)
    if FILTERED_OUT in reading.left_out:
        return NoLinks(f"no row has {' and '.join(rule.filter)}", ["filter"])
    if reading.non_links:
        return NoLinks(f"every pair has 0{f' in {reading.linked_if}' if reading.linked_if else ''}")
    return NoLinks("no row has both ends")


def too_weak(rule: LinkRule, noun: str, *, is_filtered: bool) -> NoLinks:
    """Blame the least weight, which none of the rows or relationships reached."""
    some = f"{noun} that passes the filters" if is_filtered else noun
    return NoLinks(f"no {some} has {rule.weight} at least {rule.min_weight:.15g}", ["min_weight"])


def among_pairs(rule: LinkRule, via: Via | None, filters: Sequence[str] = ()) -> NoLinks:
    """Explain rows that link no pair, by all the conditions that a pair had to meet together.

    `filters` has the keywords of any that were given beside those of the rule.
    """
    met = {}
    if rule.min_count > 1:
        met["min_count"] = f"at least {counted(rule.min_count, 'thing' if rule.via else 'time')}"
    if rule.mutual and not rule.via:
        met["mutual"] = "in both directions"
    if rule.within is not None:
        met["within"] = f"within {rule.within}"
    if rule.min_weight is not None:
        met["min_weight"] = rule.least_weight_in_words
    if rule.min_jaccard:
        met["min_jaccard"] = f"and at least {rule.min_jaccard:g} of the things that either has"
    if rule.by:
        met["by"] = f"in any one {rule.by}"
    joined = "are linked" if not rule.via else "share" if "min_count" in met else "share a thing"
    cause, blamed = " ".join(["no two nodes", joined, *met.values()]), list(met)
    if rule.via_limit and (via is None or via.ignored):
        cause += f", apart from things that more than {rule.via_limit:,} share"
        blamed.append("via_limit")
    if rule.filter or filters:
        cause += ", in what the filters leave"
        blamed += ["filter", *filters] if rule.filter else filters
    return NoLinks(cause, blamed)
