"""Makes the links of some rows in memory, each once and with its weight or its count."""

import numpy as np

from pmgp_core.engines.timeline import PeriodRows
from pmgp_core.graph.bipartite import gather, links_among, windows_of
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.repeats import Rows, linked, strong_pairs


def weigh(rows: Rows, rule: LinkRule, is_two_sided: bool) -> Rows:
    """Return the links that a search makes of the rows. Under --by, their times are the periods."""
    if not rule.by:
        return _weigh_together(rows, rule, is_two_sided)
    periods = PeriodRows.of(rows, rule)
    links = _weigh_together(periods.rows, rule, is_two_sided)
    starts = periods.starts[periods.first_nodes.searchsorted(links.sources, "right") - 1]
    return Rows(periods.ids[links.sources], periods.ids[links.targets], links.weights, starts)


def has_weights(rule: LinkRule, is_two_sided: bool) -> bool:
    """Tell whether a link weighs what --weight says, or else counts its rows or shared things."""
    return bool(rule.weight) and (is_two_sided or not rule.via)


def _weigh_together(rows: Rows, rule: LinkRule, is_two_sided: bool) -> Rows:
    if not rule.via:
        return linked(rows, rule, weighs=True)
    if is_two_sided:
        links = strong_pairs(rows, rule, 1, weighs=True)
        _, things, sharers = np.unique(links.targets, return_inverse=True, return_counts=True)
        return links.only(sharers[things] <= (rule.via_limit or len(things)))
    actions = gather(rows, rule)
    links = links_among(actions, windows_of(actions), rule, weighs=True)
    return Rows(actions.node_ids[links.sources], actions.node_ids[links.targets], links.weights)
