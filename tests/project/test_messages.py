"""Every message in the source names options as its caller writes them, and only those it has."""

import ast
import inspect
import re
from dataclasses import fields
from pathlib import Path
from string import Formatter

import pytest

from neo4j_plugin.options import ListenOptions, Projection, WriteOptions
from neo4j_plugin.requests.reading import REQUEST, read_request
from pmgp_cli.main import pmgp
from pmgp_core import InputError, SearchOptions, max_clique
from pmgp_core.io.read.options import FileOptions
from pmgp_core.runtime.declarations import flag_of
from pmgp_core.runtime.words.callers import COMMAND, KEYWORDS, say, speaking_to

ROOT = Path(__file__).parents[2]
FLAG = r"(?<![\w-])--[a-z][a-z-]*"
OF_THE_COMMAND_LINE = re.compile(rf"{FLAG}|(?<![\w-])--$|`pmgp |pmgp (run|solve|show|load)\b")

ONLY_COMMANDS_REACH = (
    "flows/pmgp_flows/schedule.py",
    "neo4j_plugin/bolt/limits.py",
    "neo4j_plugin/bolt/privileges.py",
    "neo4j_plugin/browser/",
    "neo4j_plugin/load/",
    "neo4j_plugin/server/",
)
NO_REQUEST_REACHES = (
    "neo4j_plugin/bolt/credentials.py",
    "neo4j_plugin/export/query/",
    "pmgp_core/io/read/",
    "pmgp_core/runtime/encodings.py",
    "pmgp_core/solver/solve.py",
)
NO_MESSAGES = {
    "neo4j_plugin/export/query/rewriting.py": {"--"},  # Cypher
    "neo4j_plugin/options.py": {"--"},
    "pmgp_core/graph/reading.py": {"left out by --filter", "below --min-weight"},  # JSON's keys
    "pmgp_core/io/read/ambiguity.py": {"--", "--no-"},  # in the command that it prints
    "pmgp_core/io/read/files/readers/dot.py": {"--"},
    "pmgp_core/io/read/tables/columns.py": {"--column"},  # of `pmgp load`
    "pmgp_core/runtime/declarations.py": {"--"},
    "pmgp_core/runtime/words/callers.py": None,
}
SOURCES = {
    name: ast.parse(path.read_text(encoding="utf-8"))
    for package in ("pmgp_core", "neo4j_plugin", "flows")
    for path in sorted((ROOT / package).rglob("*.py"))
    if not (name := path.relative_to(ROOT).as_posix()).startswith(ONLY_COMMANDS_REACH)
    and NO_MESSAGES.get(name, ()) is not None
}


def calls(tree, function):
    found = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
    return [call for call in found if ast.unparse(call.func) == function]


def unspoken(tree, excepted=()):
    """Return the texts with a flag or a command that would reach every caller as they stand."""
    harmless = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}  # docstrings
    harmless |= {node for call in calls(tree, "option") for node in ast.walk(call)}  # help
    harmless |= {call.args[0] for call in calls(tree, "say")}
    return [
        f"line {node.lineno}: {node.value}"
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
        if node not in harmless and node.value not in excepted
        if OF_THE_COMMAND_LINE.search(node.value)
    ]


def templates():
    """Yield each file's name with each of its templates, and values that fit it."""
    for name, tree in SOURCES.items():
        for call in calls(tree, "say"):
            if isinstance(call.args[0], ast.Constant):
                text = call.args[0].value
                places = sum(field is not None for _, field, *_ in Formatter().parse(text))
                assert places == len(call.args) - 1, text
                yield name, text, [7] * places


def test_a_text_with_a_flag_or_a_command_goes_through_say():
    found = {name: unspoken(tree, NO_MESSAGES.get(name, ())) for name, tree in SOURCES.items()}
    assert {name: texts for name, texts in found.items() if texts} == {}


@pytest.mark.parametrize(
    "slip",
    [
        'require(ok, "--top needs a number.")',
        'log.warning(f"{name} is odd; see --missing")',
        'error(f"--{name} is wrong")',
        'note = "Use `pmgp run`."',
        'say(f"{name} needs --via")',
    ],
)
def test_that_check_notices_a_slip(slip):
    assert len(unspoken(ast.parse(slip))) == 1


def test_say_is_given_only_our_own_words_and_only_once_the_caller_is_known():
    for name, tree in SOURCES.items():
        functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
        inside = {call for each in functions for line in each.body for call in calls(line, "say")}
        assert inside == set(calls(tree, "say")), f"{name} speaks as it is imported"
        computed = {call.args[0] for call in inside if not isinstance(call.args[0], ast.Constant)}
        flags = set(calls(tree, "flag_of"))
        if name not in ("pmgp_core/graph/reading.py", "pmgp_core/runtime/declarations.py"):
            assert computed == flags, f"{name}: give `say` a literal, or else the `flag_of`"


def test_every_flag_that_a_message_names_exists():
    options = [each for command in pmgp.commands.values() for each in command.params]
    flags = {flag for each in options for flag in (*each.opts, *each.secondary_opts)}
    for _, text, values in templates():
        assert set(re.findall(FLAG, text)) <= flags, text
        with speaking_to(COMMAND):
            assert not re.search(r"[][{}|]", say(text, *values)), text


def test_python_is_told_of_no_flag_and_no_command():
    said = [say(text, *values) for _, text, values in templates()]
    assert len(said) > 100
    assert list(filter(OF_THE_COMMAND_LINE.search, said)) == []


def test_a_request_is_told_of_nothing_that_it_cannot_give():
    with speaking_to(REQUEST):
        said = [
            say(text, *values)
            for name, text, values in templates()
            if not name.startswith(NO_REQUEST_REACHES)
        ]
    # These refuse the use of an option that a request cannot carry in the first place.
    never_met = "--", "`perNode: true` writes its metric"
    said = [text for text in said if not text.startswith(never_met)]
    assert list(filter(OF_THE_COMMAND_LINE.search, said)) == []


def test_every_option_is_named_to_python_by_a_keyword_that_it_takes():
    from pmgp_flows import find_max_clique

    groups = Projection, SearchOptions, WriteOptions, FileOptions
    declared = [each for group in groups for each in fields(group)]
    for each in declared:
        assert say(flag_of(each)) in (f"`{each.name}`", f"`{each.name}=True`")
    taken = {each.name for each in declared}
    for function in (max_clique, find_max_clique.fn):
        taken.update(inspect.signature(function).parameters)
    assert {keyword.name for keyword in KEYWORDS.values()} <= taken


@pytest.mark.parametrize("flag", sorted(KEYWORDS))
def test_a_request_is_told_of_an_option_just_if_it_may_carry_it(flag):
    with speaking_to(REQUEST):
        told = re.match(r"`(\w+)", say(f"[{flag}]"))
    name = re.sub("_(.)", lambda letter: letter[1].upper(), KEYWORDS[flag].name)
    with pytest.raises(InputError) as refusal:
        read_request({name: {}}, ListenOptions())
    is_carried = f"{name!r} must be" in str(refusal.value)
    assert (told and told[1]) == (name if is_carried else None)
