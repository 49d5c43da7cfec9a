"""The report in a real browser: Chromium or Chrome from PATH, or SOLVERPART_BROWSER."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

from solverpart.experiments.records import Record
from solverpart.experiments.results.report import write_output
from tests.experiments.examples import deal, made_up

NAME = "_$x$</svg><img src=a>&lt;"
# The report allows no script, so a page around it does the measuring.
OBSERVER = """<iframe src="report.html" width="1100" height="800" onload="
const page = this.contentDocument, all = selector => [...page.querySelectorAll(selector)];
document.querySelector('pre').textContent = JSON.stringify({
  title: page.title,
  headings: all('h2').map(one => one.innerText),
  summary: [...page.querySelector('tbody').rows].map(row => [...row.cells].map(c => c.innerText)),
  figures: all('svg').map(one => [one.getBoundingClientRect().height, one.textContent]),
  foreign: all('img, script, link, iframe, [src]').length,
  overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
})"></iframe><pre></pre>"""


def observed(folder):
    names = [os.environ.get("SOLVERPART_BROWSER", "chromium"), "chromium-browser", "google-chrome"]
    browser = next(filter(None, map(shutil.which, names)), None)
    if browser is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no browser")
    (folder / "observer.html").write_text(OBSERVER)
    flags = [
        "--headless",
        "--dump-dom",
        "--allow-file-access-from-files",
        "--no-first-run",
        "--disable-gpu",
        "--disable-quic",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={folder / 'profile'}"]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)
    command = [browser, *flags, (folder / "observer.html").as_uri()]
    page = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    return json.loads(html.unescape(re.search("<pre>(.*)</pre>", page)[1]))


def record(method, instance, seed):
    best, seconds = 4 * instance, 0.1 * (1 + instance) * len(method)
    if method == NAME:
        if instance == 3:
            return Record("crashed", seconds=0.1, cause="<script>alert(1)</script>")
        return Record("feasible", best + 1, None, 0.01, history=[[0.01, best + 1, None]])
    bound = best - (instance == 5)
    history = [[0, None, 0], [seconds / 2, best + 2, 0], [seconds, best, bound]]
    status, machine = "optimal" if bound == best else "feasible", {"cores": 2}
    return Record(status, best, bound, seconds, history=history, machine=machine)


def test_the_report_shows_all_its_parts_and_names_as_text(tmp_path):
    methods = [{"name": NAME, "python": deal}, {"name": "cpsat", "options": {"r0": [True, False]}}]
    results = made_up(methods, record, instances=6, title=f"</title>{NAME}")
    write_output(results, tmp_path / "report.html", ".html")
    seen = observed(tmp_path)
    assert seen["title"] == f"</title>{NAME}"
    assert seen["headings"] == [
        "Summary by method",
        "Runs with no solution",
        "Gap distributions",
        "Performance profiles",
        "Instances solved against time",
        "Objective and bound against time",
        "Paired tests",
        "The value of the start",
        "Instances",
        "Machines",
    ]
    assert seen["summary"][0][:6] == [NAME, "6", "5", "1", "0", "0/5"]
    assert [height > 150 and NAME in text for height, text in seen["figures"]] == [True] * 4
    assert (seen["foreign"], seen["overflow"]) == (0, 0)
