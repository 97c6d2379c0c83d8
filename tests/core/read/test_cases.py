"""Read small files of the kinds that analysts have, sorted by kind under `cases`.

`cases/cases.tsv` gives each file's options, and its true nodes, edges and clique size.
"""

import csv
import re
import shlex
from pathlib import Path

import pytest

from pmgp_core import max_clique
from tests.processes import words_of

FOLDER = Path(__file__).parent / "cases"
CASES = list(csv.DictReader((FOLDER / "cases.tsv").read_text("utf-8").splitlines(), delimiter="\t"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['file']} {case['arguments']}")
def test_each_is_read_rightly_at_once_or_by_the_first_command_that_it_prints(pmgp, case):
    outcome = pmgp("solve", FOLDER / case["file"], *shlex.split(case["arguments"]), "--json")
    commands = re.findall(r"(?m)^    pmgp (.*)", outcome.err)
    if case["expect"] == "refuse":
        outcome.fails(2)
        assert not commands
        return
    if outcome.status and case["expect"] != "read":
        assert commands, outcome.err
        outcome = pmgp(*words_of(commands[0]))
    assert all(outcome.json[name] == int(case[name]) for name in ("nodes", "edges", "size")), (
        outcome
    )


def test_the_result_says_how_the_file_was_read(tmp_path):
    path, report = tmp_path / "ties.csv", tmp_path / "report.html"
    path.write_text("from,to,tie\na,b,1\nb,a,1\na,b,1\nc,c,1\nb,c,0\n")
    result = max_clique(path, report=report)
    words = (
        "text, a link to a row, a header, from to to; 5 pairs, of which 1 loop, 2 repeats, "
        "1 non-link (0 in tie)"
    )
    assert words in result._repr_html_()
    assert words in report.read_text("utf-8")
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
        "sides": [],
        "left_out": {},
    }
    assert max_clique(path, mutual=True).reading == result.reading
