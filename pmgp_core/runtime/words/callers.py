"""Names an option in a message as the caller writes it.

A message is written once, as the command line shows it, and goes through `say`. That turns
`--min-size 5` into `min_size=5` for Python, and into `minSize: 5` for a request.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from typing import Any, NamedTuple


class Keyword(NamedTuple):
    """What an option's declaration says about how it is written."""

    name: str
    kind: Any  # such as bool, int or tuple
    choices: tuple[str, ...] = ()
    metavar: str | None = None


# By flag. Each declaration adds itself; these are parameters of `max_clique` and of the flow.
KEYWORDS = {
    "--env-file": Keyword("env_file", str),
    "--graph": Keyword("graph_file", str, metavar="FILE"),
    "--groups": Keyword("groups", str, metavar="FILE"),
    "--report": Keyword("report", str),
    "--subgraphs": Keyword("subgraphs", bool),
}

_FLAG = r"(?<![\w-])--[a-z]+(?:-[a-z]+)*"
_FIELD = r"\{\d+(?:!r)?(?::[^{}]*)?\}"
_OPTION_OR_FIELD = re.compile(rf"{_FLAG}|{_FIELD}")
_ALTERNATIVES = re.compile(r"\[([^][]*)\]")
_ROLE = re.compile(r"(?:(command|operator): )?(.*)", re.DOTALL)
_A_COMMAND = re.compile(r"`pmgp |pmgp \w+ --")


@dataclass(frozen=True)
class Caller:
    """One way to give options. It is plain data, so that it can travel to Spark's executors."""

    roles: tuple[str, ...] = ()  # "command" has the commands, and "operator" sets the limits
    names: Mapping[str, str] | None = None  # what it calls each keyword, if it lacks or renames any
    pair: str = "{}={}"
    list_of_one: str = "({},)"
    booleans: tuple[str, str] = "False", "True"

    def can_follow(self, advice: str) -> bool:
        """Tell whether this caller has all the options and commands that a text names."""
        if "command" in self.roles:
            return True
        return not _A_COMMAND.search(advice) and all(map(self._name, re.findall(_FLAG, advice)))

    def spell(self, template: str, values: tuple[object, ...]) -> str:
        """Fill in a template whose fields are numbered, and write its options this caller's way."""
        if "command" in self.roles:
            return template.format(*values)
        said, rest = "", template
        while found := _OPTION_OR_FIELD.search(rest):
            said, rest = said + rest[: found.start()], rest[found.end() :]
            if self._name(found[0]):
                option, rest = self._option(found[0], rest, values)
                said += option
            else:
                said += found[0].format(*values)
        return said + rest

    def _name(self, flag: str) -> str | None:
        keyword = _keyword(flag)
        if keyword is None:
            return None
        return keyword.name if self.names is None else self.names.get(keyword.name)

    def _option(self, flag: str, rest: str, values: tuple[object, ...]) -> tuple[str, str]:
        """Write an option, with its value if the `rest` opens with one, and return what is left."""
        keyword, name = _keyword(flag), self._name(flag)
        assert keyword
        if keyword.kind is bool:
            return f"`{self.pair.format(name, self.booleans[flag in KEYWORDS])}`", rest
        choice = "|".join(map(re.escape, keyword.choices)) or "(?!)"
        forms = rf"{_FIELD}|\d+|{keyword.metavar or '(?!)'}|(?:{choice})(?: or (?:{choice}))*"
        if not (form := re.match(rf" ({forms})(?![\w-])", rest)):
            return f"`{name}`", rest
        value = form[1].replace("!r", "").format(*values)
        if keyword.kind in (int, float) or form[1] == keyword.metavar:
            written = [value]
        elif keyword.kind is tuple:
            written = [self.list_of_one.format(repr(value))]
        else:
            written = list(map(repr, value.split(" or ") if keyword.choices else [value]))
        pairs = (f"`{self.pair.format(name, each)}`" for each in written)
        return " or ".join(pairs), rest[form.end() :]


COMMAND, PYTHON = Caller(("command", "operator")), Caller(("operator",))

# The whole process's, and not a context's, so that it holds in every thread of a search. Only those
# who own their process add to it: the command, the listener, and a task on an executor.
_callers = [PYTHON]


def current_caller() -> Caller:
    return _callers[-1]


@contextmanager
def speaking_to(caller: Caller) -> Iterator[None]:
    """Address this caller in the messages that are made during the block."""
    _callers.append(caller)
    try:
        yield
    finally:
        del _callers[max(place for place, each in enumerate(_callers) if each is caller)]


def say(template: str, *values: object) -> str:
    """Make a message for the current caller, from a template that is written for the command line.

    The values fill the template's `{}` as in `str.format`, and are never reworded, so whatever came
    from the user belongs there. A `{}`, a number, a choice or the metavar that follows a flag is
    that option's value.

    Of `[this|that]`, the caller gets the first part whose options and commands it has, or nothing.
    A part that opens with `command: ` or `operator: ` also needs that role.
    """
    caller, places = current_caller(), count()

    def first_that_fits(alternatives: re.Match[str]) -> str:
        for part in alternatives[1].split("|"):
            role, text = _ROLE.findall(part)[0]
            if role in ("", *caller.roles) and caller.can_follow(text):
                return str(text)
        return ""

    numbered = re.sub(r"\{(?=[!:}])", lambda _: f"{{{next(places)}", template)
    return caller.spell(_ALTERNATIVES.sub(first_that_fits, numbered), values)


def options_named(keywords: Iterable[str]) -> list[str]:
    """Write these options in the current caller's way, leaving out any that it cannot give."""
    flags = {keyword.name: flag for flag, keyword in KEYWORDS.items()}
    return list(filter(None, (say(f"[{flags.get(name, '')}]") for name in keywords)))


def _keyword(flag: str) -> Keyword | None:
    return KEYWORDS.get(flag) or KEYWORDS.get(flag.replace("--no-", "--", 1))
