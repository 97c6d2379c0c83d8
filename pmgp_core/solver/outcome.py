"""What is found out about a verified answer, and how that becomes a result."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from pmgp_core.engines.protocol import Engine, NodeTable
from pmgp_core.findings.evidence import in_brief, with_evidence
from pmgp_core.findings.surroundings import Surroundings
from pmgp_core.findings.terms import Chance, History, Via, Weights
from pmgp_core.graph.actions import Tally
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.weights import NodeWeights
from pmgp_core.options import SearchOptions
from pmgp_core.problems.registry import problem_of
from pmgp_core.problems.terms import Answer, Group, Question
from pmgp_core.result import Result, result_of


@dataclass(frozen=True)
class Inquiry:
    """A question, with all else that its caller wants to know."""

    question: Question[SearchOptions]
    rule: LinkRule
    wants_surroundings: bool = False
    history: History | None = None  # if the groups are to get ids and changes
    graph_file: str | Path | None = None  # is refused before the search, if it is too large


class Outcome(NamedTuple):
    """A result in the engine's ids. The metrics can be read only while the engine is open."""

    result: Result
    surroundings: Surroundings | None
    metrics: NodeTable | None = None
    engine: Engine | None = None


class Details(NamedTuple):
    """What only the graph itself can tell about an answer."""

    groups: list[Group]  # with their evidence, whose things are still ids
    via: Via | None = None
    tied: bool | None = None
    surroundings: Surroundings | None = None


def edges_of(engine: Engine, options: SearchOptions) -> int:
    """Count the links or, in a two-sided graph, the pairs of a node and a thing."""
    actions = engine.actions
    return actions.tally.edges if actions and options.graph_kind.is_two_sided else engine.edges


def weight_facts(
    options: SearchOptions, rule: LinkRule, unweighted: int | None, nodes: NodeWeights | None
) -> dict[str, Any]:
    """Return the result's fields on weights. `unweighted` counts the rows that have none."""
    weights = None
    if nodes:
        weights = Weights("members", f"its {options.graph_kind.node_weight}", nodes.missing)
        unweighted = (unweighted or 0) + nodes.missing
    elif options.graph_kind.weighs_links:
        as_zero = unweighted if rule.min_weight is None else 0
        weights = Weights("links", rule.weight_in_words, as_zero or 0)
    return {"weights": weights, "missing_weights": unweighted}


def details_of(inquiry: Inquiry, engine: Engine, found: Answer, groups: list[Group]) -> Details:
    """Look at the graph around the verified groups."""
    question, via, tied = inquiry.question, None, None
    problem = problem_of(question.options)
    if found.more_ties is not None:
        tied = found.more_ties or len(groups) > 1
    elif groups and groups[0].value == found.bound:
        tied = problem.finds_tie(engine, question, found) or None
    if engine.actions:
        groups, via = with_evidence(groups, engine.actions, inquiry.rule)
    surroundings = Surroundings.of(engine, problem, groups) if inquiry.wants_surroundings else None
    if surroundings and found.memberships and not (found.is_whole or inquiry.rule.by):
        surroundings = surroundings.with_memberships(found.memberships)
    return Details(groups, via, tied, surroundings)


def as_result(
    inquiry: Inquiry,
    found: Answer,
    details: Details,
    tally: Tally,
    chance: Chance | None,
    **others: Any,
) -> Result:
    """Make the result of an answer whose `details` hold the finished groups."""
    options, via = inquiry.question.options, in_brief(details.via, details.groups)
    return result_of(
        details.groups,
        problem_of(options).parameters(options),
        find=options.find,
        method=options.method,
        containing=inquiry.question.required,
        upper_bound=found.bound,
        sizes=found.sizes,
        found_so_far=found.found_so_far,
        more_ties=found.more_ties,
        timed_out=found.timed_out or bool(chance and chance.is_cut),
        partition=found.metrics and found.metrics.partition,
        tied=details.tied,
        via=via and replace(via, ignored=tally.ignored),
        chance=chance,
        missing_times=tally.untimed if inquiry.rule.time else None,
        **others,
    )
