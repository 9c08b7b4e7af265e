"""A plant's report, in a real browser. It needs Chromium on the path."""

import re
import shutil
from pathlib import Path

import pytest

import lotwise
from lotwise.instances import random_plant

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
SAUCES = Path(__file__).parents[1] / "data" / "plants" / "sauces"
NAME = "<b>Extra-thick smoky barbecue sauce</b> & more, in a catering pail of 10 litres"
pytestmark = [pytest.mark.slow, pytest.mark.skipif(not CHROMIUM, reason="Chromium is not here")]


def two_hundred_items():
    plant = random_plant(200, 10, 6)
    items = (NAME, *plant.items[1:])
    return plant.replace(items=items, initial_item={})


@pytest.fixture(scope="module", params=[lambda: lotwise.load(SAUCES), two_hundred_items])
def report(request, tmp_path_factory):
    from playwright.sync_api import sync_playwright

    result = lotwise.solve(request.param(), iterations=1)
    path = tmp_path_factory.mktemp("report") / "plan.html"
    lotwise.save(result, path)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        page = browser.new_context(offline=True).new_page()
        events = []
        page.on("pageerror", events.append)
        page.on("request", lambda each: each.url[:4] in ("file", "data") or events.append(each))
        page.goto(path.as_uri())
        yield result, page, events
        browser.close()


def test_it_can_be_filtered_pointed_at_and_printed(report):
    result, page, events = report
    plant = result.problem
    assert page.locator("section.line:visible").count() == len(plant.machines)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    clipped = "all => all.filter(each => each.scrollWidth > each.clientWidth + 1).length"
    assert page.eval_on_selector_all(".name, .key", clipped) == 0
    pages = len(re.findall(rb"/Type /Page\b", page.pdf(format="A4")))
    assert 1 + len(plant.machines) <= pages <= 1 + 2 * len(plant.machines)

    lot = min(result.schedule.lots, key=lambda lot: (not lot.quantity, lot.item != NAME))
    page.select_option("#line", lot.machine)
    assert page.locator("section.line:visible").count() == 1
    page.select_option("#item", lot.item)
    assert page.locator("section.line .lane[data-item]:visible").all_inner_texts() == [lot.item]
    page.locator("section.line i.run:visible").first.hover(force=True)
    assert page.inner_text("#tip").startswith(f"{lot.item}\nQuantity: ")
    assert events == []
