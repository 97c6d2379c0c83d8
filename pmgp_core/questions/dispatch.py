"""The questions that a search answers (ties, top, containing), written once for both engines."""

from collections.abc import Callable, Sequence
from itertools import combinations

from pmgp_core.engines.protocol import Engine, Figures
from pmgp_core.errors import InputError
from pmgp_core.options import SearchOptions
from pmgp_core.result import Result
from pmgp_core.runtime.words import list_names


def answer(
    engine: Engine,
    options: SearchOptions,
    *,
    needs_figures: bool,
    links: str = "",
    required: Sequence[int] = (),
    previous: Sequence[int] = (),
    name_of: Callable[[int], str] = str,
) -> tuple[Result, Figures | None]:
    """Every clique holds the `required` nodes. `previous` stays first while none is larger.

    The nodes of both must be in the graph.
    """
    required = sorted(set(required))
    if unlinked := _unlinked(engine, required):
        pairs = list_names(f"{name_of(one)} and {name_of(other)}" for one, other in unlinked)
        raise InputError(
            f"No clique holds all the nodes of --containing, because these are not linked: {pairs}."
        )
    scope = engine.around(required) if required else engine
    outcome = scope.search(needs_figures=needs_figures and not required)
    first, timed_out, figures = outcome.best.clique, outcome.best.timed_out, outcome.figures

    kept = sorted(set(previous) - set(required))
    as_large = set(required) <= set(previous) and len(kept) >= len(first)
    if as_large and kept != first and not _unlinked(engine, previous):
        first = kept

    cliques, more_ties = [first], None
    if options.top:
        cliques, cut = _disjoint(scope, first, options.top)
        timed_out |= cut
    if options.ties and len(first) == outcome.best.bound:
        cliques, more_ties = _ties(scope, first, options.ties)
        timed_out |= more_ties is None
    if required:
        whole = engine.search(needs_figures=True) if needs_figures else None
        figures = whole.figures if whole else None
        timed_out |= bool(whole and whole.best.timed_out)
    result = Result(
        cliques=[[*sorted([*required, *clique])] for clique in cliques if clique or required],
        upper_bound=outcome.best.bound + len(required),
        method=options.method,
        engine=engine.name,
        nodes=engine.nodes,
        edges=engine.edges,
        links=links,
        containing=list(required),
        more_ties=more_ties,
        timed_out=timed_out,
        partition=figures.partition() if figures else None,
    )
    return result, figures


def _unlinked(engine: Engine, group: Sequence[int]) -> list[tuple[int, int]]:
    linked = engine.links_among(group) if len(group) > 1 else set()
    return [pair for pair in combinations(sorted(group), 2) if pair not in linked]


def _disjoint(engine: Engine, first: list[int], count: int) -> tuple[list[list[int]], bool]:
    cliques, taken = [first], list(first)
    while len(cliques) < count and len(taken) < engine.nodes:
        best = engine.without(taken).search(needs_figures=False).best
        cliques.append(best.clique)
        taken += best.clique
        if best.timed_out:
            return cliques, True
    return cliques, False


def _ties(engine: Engine, first: list[int], count: int) -> tuple[list[list[int]], bool | None]:
    if not first:
        return [first], False
    found, timed_out = engine.ties(len(first), count + 1)
    cliques = [first, *(clique for clique in found if clique != first)]
    more = len(cliques) > count
    return cliques[:count], None if timed_out and not more else more
