"""Edge support: how many common neighbours the two ends of each link have.

This is the triangle counting that a k-truss rests on (Cohen, 2008), over forward lists.
"""

from pmgp_core.kernel.compiler import entry
from pmgp_core.kernel.csr import CSR, list_of
from pmgp_core.runtime.arrays import Array


@entry
def count_support(forward: CSR, backward: CSR, roots: Array, slots: Array, support: Array) -> None:
    """Count the support of the roots' links. Entry i of `forward` gets `support[i + 1]`.

    `slots` is scratch space, and must be all zeros.
    """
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
