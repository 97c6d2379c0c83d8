"""Work stealing, by which threads that have run out of roots help with a heavy subgraph.

Its owner shares the branches of depth 0 that it has yet to search. Thieves take them from the far
end, where the heavy ones are, and say only whether a branch holds a better clique. The owner skips
those that do not, so it meets the same cliques in the same order, with or without help.
"""

from typing import NamedTuple

import numpy as np

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.bitsets import NONE, new_sets
from pmgp_core.kernel.compiler import always_inlined, step
from pmgp_core.kernel.intrinsics import atomic_add, atomic_max, atomic_read
from pmgp_core.kernel.shared_state import STOP, new_shared_state, stopped
from pmgp_core.problems.max_clique.kernel.branching import BACK_AT_ROOT, SearchStack, next_clique
from pmgp_core.runtime.arrays import Array

_USERS, _SIZE, _LOWER_BOUND = 16, 32, 33  # further cells of the thieves' shared state
_FREE, _TAKEN, _RULED_OUT, _PROMISING = range(4)  # what is known of a branch only ever rises


class SharedBranches(NamedTuple):
    """The one subgraph that is open to thieves. It is rewritten only when nobody uses it."""

    shared: Array  # the thieves' own state, which says stop unless branches are shared
    rows: Array
    sets: Array  # the branches, and all the candidates
    verdicts: Array  # per node


def new_shared_branches(capacity: int) -> SharedBranches:
    shared = new_shared_state()
    shared[STOP] = True
    rows, sets = new_sets(capacity, capacity), new_sets(2, capacity)
    return SharedBranches(shared, rows, sets, np.empty(capacity, np.int64))


@step
def try_to_share(
    stealing: SharedBranches, rows: Array, size: int, stack: SearchStack, lower_bound: int
) -> bool:
    """Share this search's branches, unless another's are in use. Returns whether it did."""
    if atomic_add(stealing.shared, _USERS, 1):
        atomic_add(stealing.shared, _USERS, -1)
        return False
    words = bitsets.words_for(size)
    for node in range(size):
        bitsets.copy(stealing.rows[node], rows[node], words)
        stealing.verdicts[node] = _FREE
    for word in range(words):
        stealing.sets[0, word] = stack.branches[0, word]
        stealing.sets[1, word] = stack.branches[0, word] | stack.non_branching[0, word]
    stealing.shared[_SIZE], stealing.shared[_LOWER_BOUND] = size, lower_bound
    atomic_add(stealing.shared, STOP, -1)
    return True


@step
def stop_sharing(stealing: SharedBranches) -> None:
    atomic_add(stealing.shared, STOP, 1)
    atomic_add(stealing.shared, _USERS, -1)


@step
def skip_ruled_out(stealing: SharedBranches, stack: SearchStack, lower_bound: int) -> None:
    """Move the owner on to the next branch that no thief has ruled out. It never waits for one."""
    atomic_max(stealing.shared, _LOWER_BOUND, lower_bound)
    words = bitsets.words_for(stealing.shared[_SIZE])
    node = bitsets.first(stack.branches[0], words)
    while node != NONE and atomic_max(stealing.verdicts, node, _TAKEN) == _RULED_OUT:
        bitsets.remove(stack.branches[0], node)
        bitsets.add(stack.non_branching[0], node)
        node = bitsets.first(stack.branches[0], words)


@always_inlined
def _judge_branches(stealing: SharedBranches, stack: SearchStack) -> None:
    """Search each free branch, from the last to the first, and record a verdict on it."""
    size, branches = stealing.shared[_SIZE], stealing.sets[0]
    words = bitsets.words_for(size)
    bitsets.copy(stack.non_branching[0], stealing.sets[1], words)
    for node in range(size - 1, -1, -1):
        if not bitsets.has(branches, node):
            continue
        if atomic_max(stealing.verdicts, node, _TAKEN) == _FREE:
            bitsets.clear(stack.branches[0], words)
            bitsets.add(stack.branches[0], node)
            lower_bound = atomic_read(stealing.shared, _LOWER_BOUND)
            found = next_clique(
                stealing.rows, size, stack, BACK_AT_ROOT, lower_bound, stealing.shared
            )
            if stopped(stealing.shared):
                return
            atomic_max(stealing.verdicts, node, _PROMISING if found else _RULED_OUT)
        bitsets.remove(stack.non_branching[0], node)


@always_inlined
def steal_branches(stealing: SharedBranches, stack: SearchStack) -> None:
    """Search the branches that some thread shares, if one does."""
    if not stopped(stealing.shared):
        atomic_add(stealing.shared, _USERS, 1)
        if not stopped(stealing.shared):
            _judge_branches(stealing, stack)
        atomic_add(stealing.shared, _USERS, -1)
