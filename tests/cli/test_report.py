import json
import os
import re
import shutil
import subprocess
from datetime import date, timedelta
from decimal import Decimal
from html import unescape
from itertools import pairwise

import pytest

from cli.report.charts import WIDE, Chart, Series
from projections.audit.report import trail
from tests.ledger.integrity.records import (
    MARKET,
    OVERLAY,
    actions,
    mistyped_and_corrected,
    publish,
    rewrite,
    seal,
)

MARKUP = "</td></svg><script>document.title='run'</script><img src=x>\"'{{7*7}}"
# Runs in a page around the report, whose own policy allows no script.
MEASURE = """
<iframe src="report.html" width="WIDTH" height="800"></iframe><pre></pre>
<script>
onload = () => {
  const page = frames[0].document, sheet = page.querySelector("main").getBoundingClientRect();
  const boxes = query => [...page.querySelectorAll(query)].map(e => e.getBoundingClientRect());
  document.querySelector("pre").textContent = JSON.stringify({
    title: page.title,
    heading: page.querySelector("h1").textContent,
    active: page.querySelectorAll("script, img, link, iframe, object, [src], [href]").length,
    lines: boxes("#level .line:not(.published) path").map(b => b.width).filter(Boolean),
    smallestLabel: Math.min(...boxes("svg text").map(box => box.height).filter(Boolean)),
    pinFill: getComputedStyle(page.querySelector("svg .pin path")).fill,
    cutOff: [...page.querySelectorAll("svg .last")].filter(
      e => e.getBoundingClientRect().right > e.closest("svg").getBoundingClientRect().right + 1
    ).length,
    outside: boxes("main *").filter(b => b.width && b.right > sheet.right).length,
  });
};
</script>
"""


def written(desk, *options, index="X"):
    desk.ok("report", index, "--output", desk.folder / "report.html", *options)
    return (desk.folder / "report.html").read_text(encoding="utf-8")


def words(html, section=None):
    if section:
        html = re.search(f'<section id="{section}">.*?</section>', html, re.DOTALL)[0]
    return " ".join(unescape(re.sub(r"<style>.*</style>|<[^>]*>", " ", html, flags=re.S)).split())


def test_the_report_tells_the_story_of_an_error(desk):
    mistyped_and_corrected(desk)
    assert "Undecided" in words(written(desk), "errors")
    desk.ok("restate", "X", "--reason", "Above the threshold")
    publish(desk, 8)
    html = written(desk)
    errors = words(html, "errors")
    # Three for one gave 1350 for 1075, which is 275 / 1350, and 1400 for 1100, which is 300 / 1400.
    assert "2024-03-06 price EUR 1,350.00 1,075.00 −2,037.04" in errors
    assert "2 days wrong, by up to −2,142.86 bp Restated" in errors
    assert "Two for one" in errors
    assert "Above the threshold" in errors
    assert "each 1 share becomes 3" in words(html, "trail")
    # A is 1200 of 2100. The dividend takes 100 from 2200, so the gross divisor is 2 × 21 / 22.
    assert "A Alder 6.00 EUR 200 1 1 57.14" in words(html, "weights")
    assert "2024-03-08 2 1.909091" in words(html, "divisor")
    assert seal(desk) in html
    assert "Verified" in html


def test_errors_are_in_the_order_of_their_days_whenever_they_were_decided(desk):
    desk.load(**MARKET, actions=actions())
    publish(desk, 8)
    for day, close, decision in ((7, 6.1, "restate"), (5, 11.1, "stand")):
        prices = f"date,security,close\n2024-03-0{day},A,{close}"
        desk.load("--correct", "--reason", "Vendor", prices=prices)
        desk.ok(f"{decision} X --reason Decided")
    assert re.findall(r"<h3>([\d-]+)", written(desk)) == ["2024-03-05", "2024-03-07"]


def test_a_late_entry_keeps_its_own_row_in_a_folded_trail(desk, monkeypatch):
    monkeypatch.setattr(trail, "_UNFOLDED_UP_TO", 2)
    desk.load(**MARKET, actions=actions())
    desk.ok("publish X --through 2024-03-06")
    desk.ok("announce special_dividend B --id TIMELY --ex-date 2024-03-07 --amount 0.5")
    desk.ok("publish X")
    desk.ok("announce special_dividend B --id LATE --ex-date 2024-03-05 --amount 0.1")
    rows = words(written(desk), "trail")
    assert ("routine commands" in rows, "LATE" in rows, "TIMELY" in rows) == (True, True, False)


def test_the_same_knowledge_gives_the_same_bytes(desk):
    mistyped_and_corrected(desk)
    then, html = desk.head(), written(desk)
    desk.ok("stand X --reason Small")
    assert "Left to stand" in words(written(desk), "errors")
    assert (
        written(desk, "--known-at", then) == html == desk.ok(f"report X -o - --known-at {then}").out
    )


def test_an_overlay_shows_its_underlying_and_a_single_day_is_enough(desk):
    desk.load(**MARKET, actions=actions(), index_d=OVERLAY)
    html = written(desk, index="D")
    assert "D is calculated from X" in words(html, "underlying")
    assert "Nothing has been published" in words(html, "errors")
    assert 'id="weights"' not in html
    one = written(desk, "--from", "2024-03-05", "--to", "2024-03-05", "--variant", "price")
    assert "1 calculation day" in words(one)
    assert "gross" not in words(one, "level")


def test_a_published_day_that_turned_out_to_be_a_closure_is_an_error_too(desk):
    desk.load(**MARKET, actions=actions())
    publish(desk, 8)
    desk.ok("calendar close weekdays 2024-03-08 --reason Storm")
    desk.ok("restate X --reason Closed")
    errors = words(written(desk, "--variant", "price"), "errors")
    assert "2024-03-08 price EUR 1,050.00 – –" in errors
    assert "gross" not in errors


def test_a_failed_audit_is_on_the_page_and_in_the_exit_status(desk):
    desk.load(**MARKET, actions=actions())
    publish(desk, 5)
    rewrite(desk, lambda bodies: bodies[-1]["fact"]["levels"][0].update(level="1051"))
    assert "fails its audit" in desk.refused("report", "X", "-o", desk.folder / "report.html")
    html = (desk.folder / "report.html").read_text(encoding="utf-8")
    assert "Verification failed" in html
    assert "states price EUR 1051" in words(html, "verification")


def test_it_needs_days_and_never_replaces_the_ledger(desk):
    desk.load(**MARKET)
    assert "is not a page" in desk.refused("report", "X", "-o", desk.location)
    assert desk.refused("report X -o - --from 2025-01-01")


@pytest.mark.parametrize("length", [1, 5, 12, 70, 260, 800, 5000])
def test_a_chart_of_any_length_keeps_its_spike_and_its_labels_apart(length):
    days = [date(2004, 1, 1) + timedelta(n) for n in range(length)]
    figures = dict.fromkeys(days, Decimal(1000)) | {days[length // 2]: Decimal(1234)}
    chart = Chart(days, [Series("price", "price", figures)], 270)
    [line] = chart.lines()
    assert f" {chart.y.at(Decimal(1234))}" in line.path
    assert line.path.count("L") <= 2 * (WIDE.right - WIDE.left)
    assert min(length, 2) <= len(chart.x.ticks) <= 10
    assert all(after.at - tick.at > 55 for tick, after in pairwise(chart.x.ticks))
    assert len({tick.label for tick in chart.y.ticks}) == len(chart.y.ticks) >= 2


@pytest.mark.parametrize("width", [1100, 375])
def test_in_a_browser_text_stays_text_and_everything_fits_the_sheet(desk, width):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Chromium on the PATH")
    named = {"index": f"name = {json.dumps(MARKUP)}\n{MARKET['index']}"}
    named["index"] = named["index"].replace("base_level = 1000", "base_level = 12345")
    desk.load(**MARKET | named, actions=actions(new=3))
    publish(desk, 7)
    desk.load("--correct", "--reason", MARKUP + "w" * 300, actions=actions())
    written(desk)
    (desk.folder / "measure.html").write_text(MEASURE.replace("WIDTH", str(width)))
    shown = subprocess.run(
        [
            chromium,
            "--headless",
            *(["--no-sandbox"] if os.geteuid() == 0 else []),  # Its sandbox refuses root.
            "--disable-background-networking",
            "--disable-component-update",
            "--host-resolver-rules=MAP * ~NOTFOUND",
            "--no-first-run",
            "--allow-file-access-from-files",
            f"--user-data-dir={desk.folder / 'profile'}",
            "--dump-dom",
            (desk.folder / "measure.html").as_uri(),
        ],
        capture_output=True,
        text=True,
        check=True,
        timeout=120,
    )
    seen = json.loads(unescape(re.search("<pre>(.*?)</pre>", shown.stdout)[1]))
    assert (seen["heading"], seen["active"], seen["outside"]) == (MARKUP, 0, 0)
    assert seen["cutOff"] == 0
    assert seen["title"].startswith("X audit report")
    assert [line > width / 3 for line in seen["lines"]] == [True, True]
    assert (seen["smallestLabel"] >= 10, seen["pinFill"]) == (True, "none")
