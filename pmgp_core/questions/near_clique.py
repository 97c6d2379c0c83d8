"""`--find near-clique`: the largest group whose members each lack a link to only a few others.

With M to miss it must have 2M + 1 members, which puts any two within two steps of each other.
"""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import chain

from pmgp_core.engines.protocol import Engine, Reach
from pmgp_core.questions.terms import Answer, Question, unlinked_pairs
from pmgp_core.search.near_cliques import near_clique_in_shard


def answer(engine: Engine, question: Question) -> Answer:
    options, required = question.options, sorted(set(question.required))
    may_miss = options.misses
    clique = _first_group(engine, required)
    previous = sorted(question.previous) if _stands(engine, question) else []
    group = max(previous, clique, key=len)
    group = group if len(group) > 2 * may_miss else []
    beat = max(len(group), 2 * may_miss)
    job = partial(near_clique_in_shard, may_miss, beat, required, options)
    centre = required[0] if required else None
    shards = engine.spread(job, Reach(beat + 1, "two steps", may_miss, centre))
    group = max([group, *sorted(best.clique for best in shards)], key=len)
    is_cut = any(best.timed_out and best.bound > len(group) for best in shards)
    return Answer(
        [group],
        bound=max(best.bound for best in shards) if is_cut else len(group),
        timed_out=is_cut,
        missing_links=[] if group == clique else unlinked_pairs(engine, group),
    )


def _stands(engine: Engine, question: Question) -> bool:
    misses = Counter(chain.from_iterable(unlinked_pairs(engine, question.previous)))
    is_near = max(misses.values(), default=0) <= question.options.misses
    return is_near and set(question.required) <= set(question.previous)


def _first_group(engine: Engine, required: Sequence[int]) -> list[int]:
    """A clique, by whose size most of the graph is pruned."""
    if not required:
        return engine.search(needs_figures=False).best.clique
    if unlinked_pairs(engine, required):
        return []
    return sorted([*required, *engine.around(required).search(needs_figures=False).best.clique])
