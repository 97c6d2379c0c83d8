"""The refusal of an input whose reading is not evident, with a command for each likely one."""

from collections.abc import Sequence
from typing import NamedTuple

from pmgp_core.errors import InputError
from pmgp_core.runtime.consoles import quoted
from pmgp_core.runtime.words import printable

_SHAPES = {
    "links": "a link in each row, as it stands",
    "matrix": "an adjacency matrix, with the same nodes down and across",
    "incidence": "an incidence matrix, with nodes down and things across",
    "lists": "a node and its neighbours in each row",
    "groups": "a group in each row, whose members are all linked",
}


class Choice(NamedTuple):
    """One way to read an input, and the options that ask for it."""

    purpose: str  # such as "For links from a to b"
    options: dict[str, str | bool | list[str]]  # by keyword

    def flags(self) -> list[str]:
        words = []
        for keyword, value in self.options.items():
            name = keyword.replace("_", "-")
            if isinstance(value, bool):
                words.append(f"--{name}" if value else f"--no-{name}")
            else:
                for each in [value] if isinstance(value, str) else value:
                    words += [f"--{name}", each]
        return words


def shape_choice(shape: str) -> Choice:
    return Choice(f"For {_SHAPES[shape]}", {"shape": shape})


class AmbiguityError(InputError):
    """An input that can be read in several ways, or in none that we have evidence for."""

    def __init__(
        self,
        cause: str,
        rows: Sequence[str] = (),
        choices: Sequence[Choice] = (),
        path: str | None = None,
    ) -> None:
        self.cause, self.rows, self.choices, self.path = cause, rows, choices, path
        super().__init__(self.in_words())

    def in_words(self, command: Sequence[str] = ()) -> str:
        """Give the cause, and each choice as this command with more flags, or else in Python."""
        lines = [f"{self.cause} It begins:" if self.rows else self.cause]
        lines += [f"    {printable(row)}" for row in self.rows]
        graph = repr(self.path) if self.path else "graph"
        for choice in self.choices:
            keywords = "".join(f", {name}={value!r}" for name, value in choice.options.items())
            in_python = f"max_clique({graph}{keywords})"
            call = " ".join(map(quoted, [*command, *choice.flags()])) if command else in_python
            lines += [f"{printable(choice.purpose)}:", f"    {printable(call)}"]
        return "\n".join(lines)
