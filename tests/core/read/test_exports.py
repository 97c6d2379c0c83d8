"""The tables that analysts export, and what is said of those that we will not guess at."""

import json
import re

import pandas
import pytest

from pmgp_core import InputError, max_clique
from pmgp_core.graph.row_filter import RowFilter
from tests.core.read.reading import expect, pairs, read
from tests.processes import words_of


def follow(pmgp, *arguments):
    """Run the first command that a refusal prints."""
    refused = pmgp(*arguments)
    refused.fails(2)
    return pmgp(*words_of(re.findall(r"(?m)^    pmgp (.*)", refused.err)[0]))


@pytest.mark.parametrize(
    "cells",
    [
        ["Lee, A; Roe, B; Doe, C", "Doe, C; Poe, D"],
        ["Lee A.|Roe B.|Doe C.", "Doe C.|Poe D."],
        ["Lee A., Roe B., Doe C.", "Doe C., Poe D."],
        ["Lee A, Roe B, Doe C.", "Doe C, Poe D."],
        ["Lee, A., Roe, B., Doe, C.", "Doe, C., Poe, D."],
        ["Lee, Al and Roe, Bo and Doe, Cy", "Doe, Cy and Poe, Di"],
        ["Al Lee, Bo Roe and Cy Doe", "Cy Doe and Di Poe"],
        ["['Al Lee', 'Bo Roe', 'Cy Doe']", "['Cy Doe', 'Di Poe']", "[]"],
        ["@al @bo @cy", "@cy @di"],
        ["Al Lee\nBo Roe\nCy Doe", "Cy Doe\nDi Poe"],
    ],
)
def test_the_separator_is_told_from_the_column(tmp_path, cells):
    (file := tmp_path / "papers.csv").write_text("Who\n" + "".join(f'"{c}"\n' for c in cells))
    result = max_clique(file, source="Who", shape="groups")
    assert (result.nodes, result.edges, result.size) == (4, 4, 3)


def test_an_export_from_web_of_science_names_the_command_for_its_authors(pmgp, tmp_path):
    rows = [
        "PT\tAU\tTI\tSO",
        'J\tLee, A; Roe, B\t"Reeds: a survey\tFENS',
        "J\tLee, A; Doe, C; Roe, B\tMore reeds\tFENS",
        'C\tPoe, D; Doe, C\tThe 5" reed\tMERES',
    ]
    (file := tmp_path / "my records.txt").write_text("\n".join(rows))
    found = follow(pmgp, "solve", file, "--top", 2, "--json").json
    assert (found["nodes"], found["edges"], len(found["found"])) == (4, 4, 2)
    assert follow(pmgp, "load", file, "--dry-run", "--json").json["labels"] == {
        "Person": 4,
        "Group": 3,
    }


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            "town,shade,motto,n\n" + "".join(f"t{n % 4},s{n % 5},m{n % 6},1\n" for n in range(30)),
            r"(?s)nothing shows.*t0 \| s0 \| m0",
        ),
        ("".join(f"n{n},n{n + 1}\n" for n in range(12)) + "from,to\nn1,n3\n", "second table"),
        ("from,to\n1,2\n2,3\n\nId,Label\n1,Al\n2,Bo\n", "second table"),
        ("id,floor\n" + "".join(f"{n},{n % 3 + 1}\n" for n in range(40)), "list nodes"),
        ("from,to,tie\na,b,1\nb,c,0\na,c,maybe\n", "holds 'maybe'"),
        ("who,whom\na,[deleted]\nb,[deleted]\na,b\n", "missing value"),
        (
            "account,peer,start,end\n" + "".join(f"a{n},a{n + 1},{n},{n}\n" for n in range(9)),
            "always agree",
        ),
        ("6\n9\n1 2\n2 3\n", "ends after 2 of the 9 links"),
    ],
)
def test_what_is_doubted(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, content)


@pytest.mark.parametrize(
    "content",
    [
        "from,to\nNA,ZA\nNA,BW\nAO,NA\nZA,BW\n",
        'from,to\n"Lee, Al","Roe, Al"\n"Lee, Bo","Lee, Al"\n"Roe, Bo","Roe, Al"\n',
        "from,to\nNew York,York\nYork,New Haven\nNew York,Leeds\n",
        "from,to\nsp|P1,sp|P2\nsp|P2,tr|P3\nsp|P1,tr|P3\n",
        "ego,from,to\nx,a,b\ny,b,c\nz,d,e\nw,e,f\n",
        "paper_id,ref_id\n1,2\n2,3\n1,3\n",
        "from,to\nFen,Song of the Fen\nSong,Fen in the Mist\nMist,Mist and the Song\n",
    ],
    ids=["Namibia", "surnames", "towns", "proteins", "named alters", "citations", "films"],
)
def test_what_only_looks_doubtful_is_read(tmp_path, content):
    assert len(read(tmp_path, content).sources) == content.count("\n") - 1


def test_a_quoted_cell_keeps_its_lines_and_comments_still_go(tmp_path):
    table = '# a 5" note\nfrom,to,text\na,b,"x\n# y\n% z"\n# gone, really\nb,c,"#p\n#q"\n'
    assert pairs(read(tmp_path, table)) == expect("ab", "bc")


def test_rows_that_are_left_out_are_counted_by_reason(tmp_path):
    table = "from,to,w\na,b,3\nb,c,1\nc,,3\nfrom,to,w\nc,d,-1\nSource: a survey,,\n"
    (file := tmp_path / "links.csv").write_text(table)
    reading = max_clique(file, filter="w > 0", weight="w", min_weight=2).reading
    assert (reading.rows, len(reading.left_out), set(reading.left_out.values())) == (6, 5, {1})
    assert "1 with an end missing" in str(reading)
    file.write_text("who,film\na,a\nb,a\n")
    assert max_clique(file, via="film").reading.loops == 0


@pytest.mark.parametrize(
    ("nodes", "key"),
    [
        ("id,age\na,3\nx,4\n", None),
        ("a\nx\n", None),
        ("name\nx\na\n", None),
        ("age;who\n3;a\n4;x\n", "who"),
    ],
)
def test_a_table_of_nodes_adds_those_without_links(tmp_path, nodes, key):
    (tmp_path / "nodes.csv").write_text(nodes)
    links = read(tmp_path, "from,to\na,b\n", nodes=str(tmp_path / "nodes.csv"), key=key)
    assert (sorted(links.names), pairs(links)) == (["a", "b", "x"], expect("ab"))
    with pytest.raises(InputError, match="none of its nodes"):
        read(tmp_path, "from,to\np,q\n", nodes=str(tmp_path / "nodes.csv"), key=key)


def test_cx2_with_aliases(tmp_path):
    declared = {"nodes": {"name": {"a": "n"}}, "edges": {"score": {"a": "w"}}}
    aspects = [
        {"CXVersion": "2.0"},
        {"attributeDeclarations": [declared]},
        {"nodes": [{"id": n, "v": {"n": name}} for n, name in enumerate("abc")]},
        {"edges": [{"id": 7, "s": 0, "t": 1, "v": {"w": 0.5}}]},
        {"edges": [{"id": 8, "s": 1, "t": 2, "v": {"w": 2}}]},
    ]
    links = read(tmp_path, json.dumps(aspects), weight="score")
    assert (pairs(links), links.weights.tolist()) == (expect("ab", "bc"), [0.5, 2])


@pytest.mark.parametrize(
    ("text", "parsed"),
    [
        ("rating<=-10", ("rating", "<=", "number", -10)),
        ("`a>b` = 'x y'", ("a>b", "=", "text", "x y")),
        ("Cited by >= 1e3", ("Cited by", ">=", "number", 1000)),
        ("zip != 007", ("zip", "!=", "text", "007")),
        ("tweet = 1234567890123456789", ("tweet", "=", "text", "1234567890123456789")),
        ("day = 1970-01-03", ("day", "=", "day", 2)),
        ("a == 1", None),
        ("a > 1 and b < 2", None),
        ("day > 01/02/2020", None),
        ("rating", None),
    ],
)
def test_a_filter_is_one_comparison(text, parsed):
    if parsed:
        assert RowFilter.parse(text) == parsed
    else:
        with pytest.raises(InputError, match="`filter"):
            RowFilter.parse(text)


def table(header, rows):
    return "\n".join([header] * bool(header) + [",".join(map(str, row)) for row in rows])


ADVISED = {
    "two kinds that we do not know": (
        table("shelf_id,crate_id", [(1, 2), (2, 3), (1, 3), (1, 80), (3, 80), (2, 90)]),
        (3, 2, 2),
    ),
    "alters after an ego of any title": (
        table("case,alter1,alter2", [(7, 1, 2), (7, 2, 3), (8, 1, 3), (9, 1, 2)]),
        (7, 4, 2),
    ),
    "names between blanks": (
        "from,to\na,b c d e\nb,c d e f\nc,d e f g\nd,e\ne,f",
        (7, 14, 5),
    ),
    "a name is not linked to its id": (
        "StaffId,Given,Family,ReportsTo\n1,Al,Lee,\n2,Bo,Roe,1\n3,Cy,Doe,1\n4,Di,Poe,2\n"
        "5,Ed,Moe,2\n6,Flo,Coe,3\n7,Gus,Noe,4",
        (7, 6, 2),
    ),
    "authors under a title that we do not know": (
        'Wer,Was,Wo,year\n"Lee A., Roe B., Doe C.",Reeds,Fens,2001\n'
        '"Doe C., Poe D.",Sedge,Meres,2002\n"Roe B., Lee A.",Moss,Bogs,2003\n'
        "Poe D.,Peat,Mires,2004",
        (4, 4, 3),
    ),
    "tagged lines of Web of Science": (
        "FN Export\nVR 1.0\nPT J\nAU Lee, A\n   Roe, B\n   Doe, C\nTI Reeds of\n   the fens\nER\n\n"
        "PT J\nAU Doe, C\n   Poe, D\nTI Sedge\nER\n\nEF",
        (4, 4, 3),
    ),
    "RIS": (
        "TY  - JOUR\nAU  - Lee, A\nAU  - Roe, B\nAU  - Doe, C\nPT  - x\nER  - \n"
        "TY  - BOOK\nAU  - Doe, C\nAU  - Poe, D\nER  - \n",
        (4, 4, 3),
    ),
    "PubMed": (
        "PMID- 1\nTI  - Reeds of\n      the fens\nAU  - Lee A\nAU  - Roe B\nAU  - Doe C\n"
        "PT  - Review\n\nPMID- 2\nAU  - Doe C\nPT  - Letter\nAU  - Poe D\n",
        (4, 4, 3),
    ),
}


@pytest.mark.parametrize(("content", "figures"), ADVISED.values(), ids=ADVISED)
def test_the_first_command_of_a_refusal_is_right(pmgp, tmp_path, content, figures):
    (file := tmp_path / "export.txt").write_text(content)
    found = follow(pmgp, "solve", file, "--json").json
    assert (found["nodes"], found["edges"], found["size"]) == figures


def test_split_asks_for_a_separator_that_it_cannot_see(pmgp, tmp_path):
    (file := tmp_path / "posts.csv").write_text("who,tags\nal,reed fen\nbo,fen mere\ncy,fen\n")
    options = "--source", "who", "--via", "tags", "--split", "tags", "--json"
    assert follow(pmgp, "solve", file, *options).json["size"] == 3


def test_a_few_names_with_a_bar_are_no_lists(tmp_path):
    rows = [(f"hero{n}", f"hero{n + 1}") for n in range(30)]
    rows += [(f"{name} | earth {name}", "hero0") for name in ("hero1", "imp", "elf", "orc")]
    assert len(read(tmp_path, table("from,to", rows)).names) == 35


def test_a_fence_of_markdown_is_no_node(tmp_path):
    assert sorted(read(tmp_path, "```csv\nfrom,to\na,b\n```\n").names) == ["a", "b"]


def test_columns_titled_source_and_target_can_be_named_beside_via():
    ratings = pandas.DataFrame({"source": [1, 2, 3], "target": [9, 9, 8], "rating": 5})
    assert max_clique(ratings, source="source", via="target").clique == [1, 2]
    assert max_clique(ratings, source="target", via="source").nodes == 2


def test_ids_that_restart_for_each_layer_are_doubted():
    def layers(*links):
        rows = [(layer, *pair) for layer, pairs in enumerate(links) for pair in pairs]
        return pandas.DataFrame(rows, columns=["layer", "source", "target"])

    restarting = layers([(1, 2), (2, 3), (3, 4)], [(1, 3), (2, 3)])
    with pytest.raises(InputError, match="names_within"):
        max_clique(restarting)
    assert max_clique(restarting, names_within="layer").size == 2
    assert max_clique(layers([(1, 2), (2, 3), (3, 4)], [(1, 3), (3, 4)])).size == 3
