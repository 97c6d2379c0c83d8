"""How many common neighbours the two ends of each link have."""

from pmgp_core.kernel.compiler import entry
from pmgp_core.kernel.lists import Lists, list_of
from pmgp_core.runtime.arrays import Array


@entry
def count_support(
    forward: Lists, backward: Lists, roots: Array, slots: Array, support: Array
) -> None:
    """For the roots' entries in `forward`. `support` is shifted by one, and `slots` are zeros."""
    for root in roots:
        for entry_of_root in range(forward.offsets[root], forward.offsets[root + 1]):
            slots[forward.nodes[entry_of_root]] = entry_of_root + 1
        for member in list_of(forward, root):
            for other in list_of(forward, member):
                support[slots[other]] += 1
                support[slots[member]] += slots[other] != 0
        for lower in list_of(backward, root):
            for other in list_of(forward, lower):
                support[slots[other]] += 1
        for member in list_of(forward, root):
            slots[member] = 0
