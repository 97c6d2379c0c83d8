"""The file of --groups, and the same rows as a DataFrame."""

import json
import os
import subprocess
import sys

import networkx as nx
import pandas
import pytest

from pmgp_core import InputError, max_clique
from pmgp_core.io.write import xlsx
from tests.actions import ask, random_actions
from tests.graphs import cliques_of
from tests.outputs import NAMES, table_in

RING = [(node, thing, 60) for node in "abc" for thing in ("=x", 'y, "z"')] + [("d", "=x", 0)]
EVIDENCE = "first,last,thing_count,things"


@pytest.fixture
def links(tmp_path):
    nx.write_edgelist(cliques_of("abc", "cd"), file := tmp_path / "links.csv", data=False)
    return file


@pytest.mark.parametrize(
    ("options", "further"),
    [
        ({"top": 2}, EVIDENCE),
        ({"find": "cliques", "min_count": 4}, EVIDENCE),
        ({"find": "communities"}, EVIDENCE),
        ({"shuffles": 2}, "first,last,p_value,thing_count,things"),
        ({"find": "near-clique", "min_count": 4}, f"{EVIDENCE},missing_links"),
        ({"find": "biclique", "top": 2}, f"value,{EVIDENCE}"),
        ({"find": "cliques", "by": "10s"}, f"period,id,rank,{EVIDENCE}"),
    ],
    ids=str,
)
def test_the_files_and_the_frame_have_the_same_rows(options, further, tmp_path):
    for file in (tmp_path / "g.csv", tmp_path / "g.parquet"):
        result = ask(random_actions(1), groups=file, **options)
        frame, read = result.to_pandas(), table_in(file)
        read["things"] = read["things"].map(json.loads if file.suffix == ".csv" else list)
        assert ",".join(read) == f"group,size,node,{further}"
        assert read.to_dict("list") == frame.to_dict("list")
    found = [group for each in result.periods or [result] for group in each.found]
    for group, (_, rows) in zip(found, frame.groupby("group"), strict=True):
        shown = group.to_dict() | {"things": list(group.things)}
        assert list(rows["node"]) == group.members
        assert all(
            rows.iloc[0][name] == shown[name] for name in {*frame} & {*shown} - {"missing_links"}
        )


def test_the_frame_has_the_callers_own_nodes():
    graph = cliques_of([(0, 0), (0, 1), (1, 1)], [(0, 1), (1, 1), (2, 2)])
    assert max_clique(graph, find="near-clique").to_pandas().to_dict("list") == {
        "group": [1] * 4,
        "size": [4] * 4,
        "node": [(0, 0), (0, 1), (1, 1), (2, 2)],
        "missing_links": [1, 0, 0, 1],
    }
    assert max_clique([(7, 8)]).to_pandas()["node"].dtype == "int64"


@pytest.mark.parametrize("suffix", [".csv", ".parquet", ".xlsx"])
def test_no_group_gives_only_the_header(suffix, tmp_path):
    result = ask(RING, find="biclique", min_size=9, groups=(file := tmp_path / f"g{suffix}"))
    read = pandas.read_excel(file) if suffix == ".xlsx" else table_in(file)
    assert (len(read), list(read)[:4]) == (0, ["group", "size", "node", "value"])
    assert result.to_pandas().shape == (0, 8)


def test_a_row_has_all_things_of_a_biclique_and_the_most_shared_of_a_clique():
    rows = [(node, f"t{thing}", 0) for node in "ab" for thing in range(25)]
    for find, listed in (("biclique", 25), ("clique", 10)):
        first = ask(rows, find=find).to_pandas().iloc[0]
        assert (len(first["things"]), first["thing_count"]) == (listed, 25)


def test_a_file_says_when_it_lacks_some_groups(tmp_path, caplog):
    table = nx.to_pandas_edgelist(cliques_of("abcd", "def", "fgh")).assign(time=0)
    max_clique(table, find="cliques", keep=1, time="time", groups=(file := tmp_path / "g.csv"))
    assert (table_in(file).shape, caplog.text) == ((10, 3), "")
    max_clique(table, find="cliques", keep=1, time="time", by="day", groups=file)
    assert "holds the largest 1 of 3 groups" in caplog.text


def test_a_spreadsheet_shows_each_name_as_the_text_that_it_is(spreadsheet, tmp_path):
    names = [*NAMES, "\x1b[31m", "a_x1_b", "_x41\x07", " padded ", "x" * 32_767]
    max_clique(cliques_of(names), groups=(file := tmp_path / "g.xlsx"))
    rows = [[1, len(names), name] for name in sorted(names)]
    assert spreadsheet(file) == {"Groups": [["group", "size", "node"], *rows]}


def test_a_workbook_has_the_things_on_a_sheet_of_their_own(spreadsheet, tmp_path):
    ask(RING, find="biclique", groups=(file := tmp_path / "g.xlsx"))
    sheets, moment = spreadsheet(file), "1970-01-01T00:01:00+00:00"
    assert sheets["Groups"][1:] == [[1, 3, node, 6, moment, moment, 2] for node in "abc"]
    assert sheets["Things"] == [["group", "thing"], [1, "=x"], [1, 'y, "z"']]


def test_a_spreadsheet_runs_no_name_of_the_csv(spreadsheet, tmp_path):
    max_clique(cliques_of(["=1+1", "@SUM(1)", "Zoë\n李"]), groups=(file := tmp_path / "g.csv"))
    assert [row[2] for row in spreadsheet(file)["g"][1:]] == ["'=1+1", "'@SUM(1)", "Zoë\n李"]


@pytest.mark.parametrize("name", ["x" * 32_768, "🦉" * 16_384], ids=["letters", "emoji"])
def test_a_name_too_long_for_a_cell_is_refused(name, tmp_path):
    (file := tmp_path / "g.xlsx").write_text("older")
    with pytest.raises(InputError, match=r"cell holds 32,767 .* needs 32,768.*\.csv or \.parquet"):
        max_clique(cliques_of(["a", name]), groups=file)
    assert (file.read_text("utf-8"), list(tmp_path.iterdir())) == ("older", [file])


@pytest.mark.parametrize("keep", [1, 1000])
def test_too_many_rows_for_a_sheet_are_refused(keep, tmp_path, monkeypatch):
    graph, file = cliques_of("abc", "def"), tmp_path / "g.xlsx"
    monkeypatch.setattr(xlsx, "MOST_ROWS", 6)
    max_clique(graph, find="cliques", keep=keep, groups=file)
    with pytest.raises(InputError, match=r"sheet holds 6 rows.*\.csv or \.parquet"):
        max_clique(nx.compose(graph, cliques_of("fgh")), find="cliques", keep=keep, groups=file)
    assert sorted(pandas.read_excel(file)["node"]) == list("abcdef")


def test_a_name_that_is_no_unicode_is_spelt_out(tmp_path):
    files = {"groups": tmp_path / "groups.csv", "graph_file": tmp_path / "graph.csv"}
    max_clique(cliques_of(["a", "b\udc80"]), **files)
    assert all("b\\udc80" in file.read_text("utf-8") for file in files.values())


@pytest.mark.parametrize(
    ("flag", "name", "known"),
    [
        ("--groups", "g.gexf", ".csv, .parquet or .xlsx"),
        ("--groups", "g.tsv", ".csv, .parquet or .xlsx"),
        ("--groups", "g.csv.gz", ".csv, .parquet or .xlsx"),
        ("--graph", "g.xlsx", ".graphml, .gexf, .csv or .parquet"),
    ],
)
def test_an_unknown_suffix_is_refused_before_the_graph_is_read(pmgp, tmp_path, flag, name, known):
    pmgp("solve", tmp_path / "absent.csv", flag, tmp_path / name).fails(2, flag, known)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("flag", "name", "header"),
    [
        ("--groups", "groups", "group,"),
        ("--groups", "G.CSV", "group,"),
        ("--graph", "graph", "source,"),
        ("--subgraphs", "out.txt", "node,"),
        ("--subgraphs", "out.gexf", "node,"),
    ],
)
def test_these_names_give_csv(pmgp, links, flag, name, header):
    assert pmgp("solve", links, flag, file := links.with_name(name)).status == 0
    assert file.read_text("utf-8").startswith(header)


@pytest.mark.skipif(not os.access("/dev/stdout", os.W_OK), reason="there is no /dev/stdout")
def test_a_pipe_gets_csv(links):
    command = [sys.executable, "-m", "pmgp_cli", "solve", links, "--groups", "/dev/stdout"]
    assert subprocess.check_output(command).startswith(b"group,size,node\n1,3,a\n")


def test_no_output_overwrites_the_input_or_another(pmgp, links):
    other = links.with_name("out.csv")
    pmgp("solve", links, "--graph", links).fails(2, "--graph would overwrite")
    for flag in ("--groups", "--subgraphs", "--report"):
        pmgp("solve", links, "--graph", other, flag, other).fails(2, "would overwrite")
    assert list(links.parent.iterdir()) == [links]


def test_python_is_told_of_its_own_keyword(tmp_path):
    with pytest.raises(InputError, match=r"`graph_file` cannot write \.gml files"):
        max_clique([(1, 2)], graph_file=tmp_path / "g.gml")
