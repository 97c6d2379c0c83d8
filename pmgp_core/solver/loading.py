"""Loads the kernels that a search needs, and compiles those that are not in the cache."""

import sys
from contextlib import AbstractContextManager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from pmgp_core.engines.compiling import in_another_process, noticing
from pmgp_core.engines.local import LocalEngine
from pmgp_core.engines.shard import Shard
from pmgp_core.graph.k_core import find_core
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.repeats import Rows
from pmgp_core.kernel.csr import new_csr
from pmgp_core.kernel.threads import NEVER
from pmgp_core.options import SearchOptions
from pmgp_core.problems.max_clique.sweeps import Sweeps
from pmgp_core.problems.registry import PROBLEMS, problem_of
from pmgp_core.problems.terms import Question
from pmgp_core.runtime.processes import available_cores
from pmgp_core.solver.answering import answer

_NO_TIME = 1e-9


def load_kernels(options: SearchOptions, rule: LinkRule | None = None) -> None:
    """Load all that these options can need on any graph, as Spark's workers must find it."""
    with noticing():
        _load_asked(options, rule or LinkRule(), needs_metrics=True)
        _load_rare(options.find, options.method)


def load_first_kernels(options: SearchOptions, rule: LinkRule, *, needs_metrics: bool) -> None:
    """Load what a search in this process begins with. It loads on demand what its graph adds."""
    with noticing():
        if problem_of(options) is problem_of(SearchOptions()):
            _load_in_two_halves()
        _load_asked(options, rule, needs_metrics)
        if options.shuffles:  # copies are searched on other threads, which are deaf to Ctrl-C
            _load_rare(options.find, options.method)


def load_all_kernels() -> None:
    """Load the kernels of every problem, so that no later search has to wait for one."""
    _load_link_rules(True)
    for (find, method), problem in PROBLEMS.items():
        has_ties = problem.is_exact and not problem.lists_all
        has_metrics = problem.is_exact and not problem.is_two_sided
        _load(find, method, True, ties=1 if has_ties else None, per_node=has_metrics)
        _load_rare(find, method)


def compiling_aside() -> AbstractContextManager[None]:
    """Fill the cache for the default question during a block."""
    return in_another_process(f"from {__name__} import *; load_kernels(SearchOptions())")


def _load_asked(options: SearchOptions, rule: LinkRule, needs_metrics: bool) -> None:
    if rule.keeps_actions or options.shuffles:
        _load_link_rules(bool(options.shuffles))
    if problem_of(options).adds_up_weights:  # members of no weight join as a maximum clique
        _load_asked(SearchOptions(time_limit=options.time_limit), LinkRule(), needs_metrics=False)
    asked = {"ties": options.ties and 1, "per_node": options.per_node}
    _load(options.find, options.method, needs_metrics, **asked)
    if options.time_limit:
        _load(options.find, options.method, needs_metrics, time_limit=_NO_TIME, **asked)


@cache
def _load_in_two_halves() -> None:
    """Load the sweep. If it must be compiled, a second core compiles what comes before it."""
    is_python = Path(sys.executable or "").name.lower().startswith("python")  # and not its host
    program = f"from {__name__} import _load_reduction; _load_reduction()"
    no_links = new_csr(1, 0)
    with noticing(*[in_another_process(program)] * (is_python and available_cores() > 1)):
        Sweeps(Shard(no_links, no_links, np.arange(1), np.arange(1)), SearchOptions()).run(NEVER)


def _load_reduction() -> None:
    find_core(_wheel(LinkRule(), SearchOptions()).without([]).graph)


@cache
def _load(find: str, method: str, needs_metrics: bool, **asked: Any) -> None:
    """Search a tiny graph, since Numba loads a kernel only when it is first called.

    It is a wheel of five spokes, whose triangles need four colours, so no shortcut skips a kernel.
    """
    options = SearchOptions(find=find, method=method, threads=1, **asked)
    is_two_sided = options.graph_kind.is_two_sided
    with noticing():
        engine = _wheel(LinkRule(via=("target",) * is_two_sided), options).without([])
        answer(problem_of(options), engine, Question(options, needs_metrics and not is_two_sided))


def _load_rare(find: str, method: str) -> None:
    """Load the kernels for large subgraphs, and those that only a slow or cut search reaches."""
    _load(find, method, True, time_limit=_NO_TIME, split_above=1)


@cache
def _load_link_rules(shuffles: bool) -> None:
    with noticing():
        for within in (None, "1s"):
            rule = LinkRule(via=("target",), time="time", within=within)
            engine = _wheel(rule, SearchOptions())
            if shuffles:
                engine.map_copies(bool, 0, range(1))


def _wheel(rule: LinkRule, options: SearchOptions) -> LocalEngine:
    """Make the wheel. Under --via, each of its links is two things that both ends have."""
    rim = np.arange(5)
    rows = Rows(np.tile(rim, 2), np.append(np.roll(rim, 1), np.full(5, 5)))
    if rule.via:
        nodes, things = np.tile(np.append(*rows[:2]), 2), np.tile(np.arange(6, 16), 4)
        things[20:] += 10
        rows = Rows(nodes, things, None, np.zeros(40, np.int64))
    return LocalEngine.of(np.arange(6), rows, rule, options)
