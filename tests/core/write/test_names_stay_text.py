"""The terminal, the CSV and the report, with awkward names."""

import csv
from itertools import combinations

import pandas
import pytest

from pmgp_core.io.write.tables import write_metrics
from tests.graphs import AWKWARD_NAMES


@pytest.fixture
def awkward_file(tmp_path):
    path = tmp_path / "awkward.csv"
    with path.open("w", newline="") as table:
        links = [
            *combinations(AWKWARD_NAMES, 2),
            *(("</text><img src=x>", n) for n in AWKWARD_NAMES[:4]),
        ]
        csv.writer(table).writerows([("source", "target"), *links])
    return path


def test_names_stay_text_in_the_terminal_and_the_csv(pmgp, awkward_file, tmp_path):
    shown = pmgp("solve", awkward_file, "--per-node", "--subgraphs", tmp_path / "out.csv").out
    assert all(name in shown for name in AWKWARD_NAMES[:-1])
    assert "\\x1b[31m" in shown
    rows = {
        row["node"]: row for row in csv.DictReader((tmp_path / "out.csv").open(encoding="utf-8"))
    }
    assert rows["'=1+1"]["largest_clique"] == "7"
    assert {"a|b", "O'Neil"} <= set(rows)


@pytest.mark.parametrize("find", ["clique", "cliques", "communities", "near-clique", "biclique"])
def test_the_report_opens_offline_with_names_as_text(pmgp, page, awkward_file, tmp_path, find):
    via = ("--via", "target") if find == "biclique" else ()
    asked = "--find", find, *via, "--report", (report := tmp_path / "report.html")
    [group, *_] = pmgp("solve", awkward_file, *asked, "--json").json["found"]
    page.goto(report.as_uri())
    names = {name.replace("\x1b", "\\x1b") for name in group["members"]}
    assert "<script>alert(1)</script>" in names
    assert set(page.locator(".members li").all_inner_texts()) == names
    assert names <= set(page.locator("svg title").all_text_contents())
    assert "<script>alert(1)</script>" in page.inner_text(".lead")
    assert (page.locator("script").count(), page.locator("img").count()) == (3, 0)
    assert page.outside_requests == []


def test_the_csv_is_spelt_as_pandas_would(tmp_path):
    names = ["ann", "a,b", 'say "hi"', "two\nlines", "é", "-1.5", " "]
    frame = pandas.DataFrame(
        {"node": names, "size": range(7), "density": [1, 0, 1e-7, 1 / 3] + [0.5] * 3}
    )
    write_metrics(tmp_path / "out.csv", frame)
    assert (tmp_path / "out.csv").read_bytes() == frame.to_csv(
        index=False, lineterminator="\n"
    ).encode()
