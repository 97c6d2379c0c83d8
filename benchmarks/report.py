"""The size of a report with 1,000 groups, and how soon it is usable: `python -m benchmarks.report`.

A page is usable once Chromium has drawn its first group. Each time is the median of five loads.
"""

import shutil
import tempfile
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, sync_playwright

from benchmarks.measure import GRAPHS, PMGP, measure, print_table

QUESTIONS = (
    "social/email-Enron.txt.gz --find cliques",
    "social/ca-AstroPh.txt.gz --find communities --min-size 6",
    "social/loc-gowalla.txt.gz --find communities --min-size 4",
    "social/facebook_combined.txt.gz --ties 1000",
    "two-mode/election-links.csv.gz --source account --via url --time posted --within 1h "
    "--find cliques",
    "two-mode/retweets.csv.gz --source account --via tweet --time time --within 60s --by 1h",
)


def seconds_to_open(browser: Browser, report: Path) -> float:
    with browser.new_page() as page:
        started = time.perf_counter()
        page.goto(report.as_uri())
        page.locator("#group svg").first.wait_for()
        return time.perf_counter() - started


def row_of(browser: Browser, question: str, report: Path) -> list[object]:
    file, *options = question.split()
    asked = *PMGP, "solve", GRAPHS / file, *options, "--json"
    found = measure(*asked).json  # which also compiles
    groups = sum(len(period["found"]) for period in found.get("periods", [found]))
    added = measure(*asked, "--report", report).seconds - measure(*asked).seconds
    opening = median(seconds_to_open(browser, report) for _ in range(5))
    return [question, groups, report.stat().st_size / 1e6, opening, added]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        rows = (row_of(browser, question, Path(folder, "report.html")) for question in QUESTIONS)
        titles = ["Question", "Groups", "MB", "Seconds to open", "Seconds that it adds"]
        print_table("The report", titles, rows)


if __name__ == "__main__":
    main()
