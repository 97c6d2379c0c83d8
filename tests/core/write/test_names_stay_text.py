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
    rows = {row["node"]: row for row in csv.DictReader((tmp_path / "out.csv").open())}
    assert rows["'=1+1"]["largest_clique"] == "7"
    assert {"a|b", "O'Neil"} <= set(rows)


def test_the_report_opens_offline_with_names_as_text(pmgp, page, awkward_file, tmp_path):
    assert pmgp("solve", awkward_file, "--report", tmp_path / "report.html").status == 0
    page.goto((tmp_path / "report.html").as_uri())
    assert page.inner_text("h1") == "Maximum clique: 7 members, proven"
    assert set(AWKWARD_NAMES[:-1]) <= set(page.locator(".members li").all_inner_texts())
    drawn = page.locator("svg").first.locator("text").all_text_contents()
    assert {"$x$", "a|b", "</text><img src=x>"} <= set(drawn)
    assert (page.locator("svg").count(), page.locator("script, img").count()) == (3, 0)
    assert page.outside_requests == []


@pytest.mark.parametrize("text", ["", "1 1\n"])
def test_reports_of_graphs_without_links(pmgp, tmp_path, text):
    (tmp_path / "graph.txt").write_text(text)
    assert pmgp("solve", tmp_path / "graph.txt", "--report", tmp_path / "r.html").status == 0
    assert "Where the time went" in (tmp_path / "r.html").read_text()


def test_the_csv_is_spelt_as_pandas_would(tmp_path):
    names = ["ann", "a,b", 'say "hi"', "two\nlines", "é", "-1.5", " "]
    frame = pandas.DataFrame(
        {"node": names, "size": range(7), "density": [1, 0, 1e-7, 1 / 3] + [0.5] * 3}
    )
    write_metrics(tmp_path / "out.csv", frame)
    assert (tmp_path / "out.csv").read_bytes() == frame.to_csv(
        index=False, lineterminator="\n"
    ).encode()
