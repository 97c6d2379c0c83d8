"""How a message names an option to each caller, and which names it offers for a wrong one."""

import logging

import networkx as nx
import pandas as pd
import pytest

from neo4j_plugin import Projection, WriteOptions
from neo4j_plugin.requests.reading import REQUEST
from pmgp_core import InputError, SearchOptions, max_clique
from pmgp_core.runtime.words.callers import COMMAND, PYTHON, current_caller, say, speaking_to
from pmgp_core.runtime.words.near_names import did_you_mean


@pytest.mark.parametrize(
    ("template", "values", "said"),
    [
        ("--min-size 5.", (), ("--min-size 5.", "`min_size=5`.", "`minSize: 5`.")),
        ("--top {:,}", (7,), ("--top 7", "`top=7`", "`top: 7`")),
        ("--ties N lists", (), ("--ties N lists", "`ties=N` lists", "`ties: N` lists")),
        ("--find must", (), ("--find must", "`find` must", "`find` must")),
        ("--find cliques", (), ("--find cliques", "`find='cliques'`", "`find: 'cliques'`")),
        ("--per-node 2", (), ("--per-node 2", "`per_node=True` 2", "`perNode: true` 2")),
        ("--label {}", ("A",), ("--label A", "`labels=('A',)`", "`labels: ['A']`")),
        ("a[ --no-subgraphs]", (), ("a --no-subgraphs", "a `subgraphs=False`", "a")),
        ("[--json {}|--master|{}]", (1, 2), ("--json 1", "`master`", "2")),
        ("[`pmgp clear`|Ask]", (), ("`pmgp clear`", "Ask", "Ask")),
        ("[command: a|operator: b|c]", (), ("a", "b", "c")),
    ],
)
def test_each_caller_reads_its_own_spelling(template, values, said):
    for caller, expected in zip((COMMAND, PYTHON, REQUEST), said, strict=True):
        with speaking_to(caller):
            assert say(template, *values) == expected


@pytest.mark.parametrize("caller", [COMMAND, PYTHON, REQUEST])
@pytest.mark.parametrize("text", ["--top", "--min-size 5", "[--json|x]", "{} {0}", "`pmgp run`"])
def test_a_value_is_never_reworded(caller, text):
    with speaking_to(caller):
        assert say("{} for --top[, or {}]", text, text).count(text) >= 2
        assert text in say("--key {}", text)


def test_a_node_a_column_or_a_path_that_looks_like_a_flag_stays(tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"^`containing`: the graph has no node '--top'\.$"):
        max_clique(nx.path_graph(3), containing=["--top"])
    with pytest.raises(InputError, match=r"`containing`, .* not linked: --t\w+ and --t\w+\.$"):
        max_clique([("--top", "a"), ("--ties", "b")], containing=["--top", "--ties"])
    monkeypatch.chdir(tmp_path)
    (tmp_path / "--top").write_text("--by,--via\na,b\n")
    with pytest.raises(InputError) as refusal:
        max_clique("--top", header=True, source="--by", target="--seed")
    assert str(refusal.value) == (
        "--top: it has no column '--seed' for `target`. Its columns are --by, --via."
    )


@pytest.mark.parametrize(
    ("group", "given", "words"),
    [
        (SearchOptions, {"min_size": 0, "find": "cliques"}, "^`min_size` must be a whole number"),
        (SearchOptions, {"may_miss": 1}, "^`may_miss` needs `find='near-clique'`, and not `find="),
        (Projection, {"labels": "Person"}, "^`labels` takes a list of names"),
        (Projection, {"node_where": " "}, "^`node_where` needs some Cypher"),
        (WriteOptions, {"keep_runs": 0}, "^`keep_runs` must be at least 1"),
    ],
)
def test_a_class_that_is_built_directly_speaks_python(group, given, words):
    with pytest.raises(InputError, match=words):
        group(**given)


def test_the_command_leaves_python_as_it_was(pmgp):
    pmgp("solve", "-", "--min-size", 4).fails(2, "--min-size needs --find cliques or communities")
    assert current_caller() is PYTHON


def test_a_notebook_a_warning_and_a_refused_table_speak_python(tmp_path, caplog):
    rows = pd.DataFrame({"a": [*"xyz"], "b": [*"yzw"], "w": [1, 2, 0.5]})
    result = max_clique(rows, source="a", target="b", filter="w >= 1")
    shown = result._repr_html_()
    assert ("--" in shown, "1 left out by `filter`" in shown, "`via`" in shown) == (
        False,
        True,
        True,
    )
    assert result.to_dict()["reading"]["left_out"] == {"left out by --filter": 1}

    (file := tmp_path / "links.txt").write_bytes("Zoë Ann\n".encode("cp1252"))
    with caplog.at_level(logging.WARNING, "pmgp"):
        max_clique(file)
    assert "give `encoding`." in caplog.text

    file.write_text("1 2 3 4 5 6\n2 1\n3 1 4\n")
    with pytest.raises(InputError) as refusal:
        max_clique(file)
    assert f"max_clique({str(file)!r}, shape='lists')" in str(refusal.value)


@pytest.mark.parametrize(
    ("name", "offered"),
    [
        ("Persn", "Person"),
        ("movie", "Movie"),
        ("ACTED", "ACTED_IN"),
        ("Actor", None),
        ("Person", None),
        ("", None),
    ],
)
def test_only_a_near_name_is_offered(name, offered):
    said = did_you_mean(name, ["Movie", "Person", "Director", "ACTED_IN"])
    assert said == (offered and f"Did you mean {offered!r}?")
