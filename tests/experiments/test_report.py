"""The report in a real browser: Chromium or Chrome from PATH, or SOLVERPART_BROWSER."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

from solverpart.experiments.records import Record
from solverpart.experiments.results.drawing import colour
from solverpart.experiments.results.report import write_output
from tests.experiments.examples import deal, made_up

NAME = "_$x$</svg><img src=a>&lt;"
# The report allows no script, so a page around it does the measuring.
OBSERVER = """<iframe src="report.html" width="1100" height="800" onload="
const page = this.contentDocument, all = selector => [...page.querySelectorAll(selector)];
document.querySelector('pre').textContent = JSON.stringify({
  title: page.title,
  headings: all('h2').map(one => one.innerText),
  summary: [...all('tbody')[1].rows].map(row => [...row.cells].map(c => c.innerText)),
  problems: all('tbody')[0].innerText,
  winners: all('b').map(one => one.innerText),
  boxes: all('body *').filter(one => /auto|scroll/.test(getComputedStyle(one).overflow)).length,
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
        "Problems",
        "Summary by method",
        "Gaps and wall time",
        "By family, size and k",
        "Runs with no solution",
        "Excess distributions",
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
    assert [height > 150 and NAME in text for height, text in seen["figures"]] == [True] * 5
    assert "k=2" in seen["problems"] and "5/5" in seen["winners"]
    assert (seen["foreign"], seen["overflow"], seen["boxes"]) == (0, 0, 0)


def test_no_two_methods_share_a_colour():
    assert len({colour(number) for number in [None, *range(40)]}) == 41


def test_the_latex_compiles_and_fits_the_page(tmp_path):
    if not shutil.which("pdflatex"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no pdflatex")
    names = [NAME, "W" * 60, "[a] long name, with 50% & more of what_TeX#reads^as{code}~", "m"]
    methods = [{"name": name, "python": deal} for name in names]
    methods += ["kernighan-lin", {"name": "cpsat", "options": {"r0": [True, False]}}]

    def large(method, instance, seed):
        if method == "reference":
            return Record("optimal", 98_765, 98_765, 1.0)
        return Record("feasible", 98_765 + len(method) * (seed + instance) * 1234, 5, 123.4)

    write_output(made_up(methods, large, instances=70, seeds=2), tmp_path / "tables.tex", ".tex")
    page = r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{tables}"
    command = ["pdflatex", "-halt-on-error", "-jobname=paper", page + r"\end{document}"]
    done = subprocess.run(command, cwd=tmp_path, input="", capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert not re.findall(".*(?:Overfull|too large).*", done.stdout)
    tables = (tmp_path / "tables.tex").read_text()
    assert r"\textbf{" in tables and "chain69" in tables
