"""The options of a search, as the command, the flow, a request and Python all give them."""

from dataclasses import dataclass, fields

from pmgp_core.engines.options import Partitioning
from pmgp_core.errors import InputError, require
from pmgp_core.problems.registry import PROBLEMS, EveryProblemsOptions, problem_of
from pmgp_core.runtime.declarations import QUESTION, TUNING, flag_of, option

_FINDS = {find: each.description for (find, method), each in PROBLEMS.items() if method == "exact"}


@dataclass(frozen=True, kw_only=True)
class SearchOptions(EveryProblemsOptions):
    """What to look for, and how."""

    find: str = option(
        QUESTION,
        "clique",
        f"{'; '.join(f'{find}: {words}' for find, words in _FINDS.items())}.",
        "WHAT",
        title="What to find",
        choices=list(_FINDS),
    )
    method: str = option(
        TUNING,
        "exact",
        "exact proves its answer; the others are the article's three systems.",
        choices=list(dict.fromkeys(method for _, method in PROBLEMS)),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require(
            (self.find, self.method) in PROBLEMS,
            f"--method {self.method} cannot answer --find {self.find}: drop one of them.",
        )
        self._refuse_options_of_other_problems()
        problem_of(self).check(self)

    @property
    def partitioning(self) -> Partitioning:
        return problem_of(self).partitioning

    @property
    def finds_many(self) -> bool:
        """Whether the problem lists all of its groups, and not only the best."""
        return problem_of(self).lists_all

    @property
    def is_exact(self) -> bool:
        """Whether the method proves its answer."""
        return problem_of(self).is_exact

    def _refuse_options_of_other_problems(self) -> None:
        own = {declared.name for declared in fields(problem_of(self).options)}
        for other in PROBLEMS.values():
            foreign = [declared for declared in fields(other.options) if declared.name not in own]
            if any(getattr(self, declared.name) != declared.default for declared in foreign):
                flags = " and ".join(map(flag_of, foreign))
                finds = (each.find for each in PROBLEMS.values() if each.options is other.options)
                raise InputError(
                    f"{flags} {'are for' if foreign[1:] else 'needs'} --find "
                    f"{' or '.join(finds)}, and not --find {self.find}."
                )
