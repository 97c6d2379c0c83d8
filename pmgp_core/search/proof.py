"""The maximum clique of a shard, skipping every subgraph that cannot hold a better one."""

from dataclasses import dataclass
from functools import partial

from pmgp_core.kernel.sweep import BOUND_ONLY, PROVE
from pmgp_core.options import SearchOptions
from pmgp_core.runtime.arrays import Array
from pmgp_core.search.open_regions import search_locally
from pmgp_core.search.shard import Shard, Sweeps
from pmgp_core.search.threads import Deadline

SECONDS_FOR_A_BOUND = 0.2  # after the limit, to colour the subgraphs that were not searched
_SECONDS_OF_A_QUICK_PROOF = 0.01
_PATIENCE, _PATIENCE_PER_LINK = 5e-3, 2e-7  # seconds of proof before its first pause
_GROWTH_OF_PATIENCE, _SHARE_OF_A_PAUSE = 4, 1 / 8


@dataclass(frozen=True)
class Best:
    clique: list[int]
    bound: int
    timed_out: bool = False

    def joined(self, other: "Best") -> "Best":
        """What two searches of the same subgraphs know together. This one wins a tie."""
        return Best(
            max(self.clique, other.clique, key=len),
            min(self.bound, other.bound),
            self.timed_out or other.timed_out,
        )


def find_largest(
    shard: Shard, bounds: Array, beat: int, options: SearchOptions, threads: int, deadline: Deadline
) -> Best:
    """The clique is empty if none has more than `beat` nodes. `bounds` are known ones, per root."""
    sweeps = Sweeps(shard, options, threads, bounds)
    sweeps.demand(beat + 1)
    run = partial(sweeps.run, every_root=False, enough=sweeps.bound)
    patience = _PATIENCE + _PATIENCE_PER_LINK * int(shard.forward.offsets[-1])
    roamed: list[int] = []

    def keep(clique: list[int]) -> None:
        nonlocal roamed
        roamed = max(roamed, clique, key=len)
        sweeps.demand(len(roamed))

    def prove(until: Deadline) -> bool:
        """A slow proof may only lack a good clique to prune by, so pause now and then to look."""
        nonlocal patience
        while not run(PROVE, until, pause=Deadline.after(patience)):
            if until.left == 0:
                return False
            found = search_locally(
                sweeps, Deadline.after(min(until.left, patience * _SHARE_OF_A_PAUSE))
            )
            # The proof meets an own clique again, so the clock cannot change what is returned.
            if shard.holds(found):
                keep(found)
            patience *= _GROWTH_OF_PATIENCE
        return True

    proven = run(
        PROVE, Deadline.after(min(deadline.left / 10, _SECONDS_OF_A_QUICK_PROOF)), briefly=True
    )
    # Of a time limit: 10% proof, 15% local search, 50% proof, and the rest where it will pay.
    proven = proven or prove(deadline.share(0.1))
    if not proven:
        keep(search_locally(sweeps, deadline.share(15 / 90)))
        open_before = sweeps.open_roots
        proven = prove(deadline.share(50 / 75))
        if not proven and 3 * sweeps.open_roots <= open_before:
            proven = prove(deadline)
        elif not proven:
            keep(search_locally(sweeps, deadline))
    if not proven:
        run(BOUND_ONLY, Deadline.after(SECONDS_FOR_A_BOUND))
    clique = max(sweeps.clique, roamed, key=len)
    bound = max(sweeps.bound, len(clique), beat)
    return Best(clique if len(clique) > beat else [], bound, timed_out=not proven)
