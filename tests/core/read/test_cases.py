"""Read small files of the kinds that analysts have, sorted by kind under `cases`.

`cases/cases.tsv` gives each file's options, and its true nodes, edges and clique size.
"""

import csv
import re
import shlex
from pathlib import Path

import pytest

from pmgp_core import InputError, max_clique

FOLDER = Path(__file__).parent / "cases"
CASES = list(csv.DictReader((FOLDER / "cases.tsv").read_text().splitlines(), delimiter="\t"))


def counts(case, arguments=""):
    words, options = shlex.split(f"{case['arguments']} {arguments}"), {}
    while words:
        name = words.pop(0).removeprefix("--").replace("-", "_")
        if name.removeprefix("no_") in ("header", "comments"):
            options[name.removeprefix("no_")] = not name.startswith("no_")
        else:
            options[name] = float(words.pop(0)) if name == "min_weight" else words.pop(0)
    result = max_clique(FOLDER / case["file"], **options)
    return result.nodes, result.edges, result.size


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['file']} {case['arguments']}")
def test_each_is_read_rightly_at_once_or_by_the_first_advice(case):
    if case["expect"] == "refuse":
        with pytest.raises(InputError):
            counts(case)
        return
    try:
        found = counts(case)
    except InputError as error:
        if case["expect"] == "read":
            raise
        found = counts(case, re.search(r"give (--.*?)\.( |$)", str(error))[1])
    assert found == tuple(int(case[name]) for name in ("nodes", "edges", "size"))


def test_the_result_says_how_the_file_was_read(tmp_path):
    path, report = tmp_path / "ties.csv", tmp_path / "report.html"
    path.write_text("from,to,tie\na,b,1\nb,a,1\na,b,1\nc,c,1\nb,c,0\n")
    result = max_clique(path, report=report)
    words = (
        "text, a link to a row, a header, from to to; 5 pairs, of which 1 loop, 2 repeats, "
        "1 non-link (0 in tie)"
    )
    assert words in result._repr_html_()
    assert words in report.read_text()
    assert result.to_dict()["reading"] == {
        "format": "text",
        "shape": "links",
        "header": True,
        "columns": ["from", "to"],
        "linked_if": "tie",
        "rows": 5,
        "loops": 1,
        "repeats": 2,
        "non_links": 1,
    }
    assert max_clique(path, mutual=True).reading == result.reading
