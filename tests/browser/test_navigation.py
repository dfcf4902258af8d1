"""What a reader does: search, change the theme, use the sidebar, take data and notebooks."""

import nbformat
import pandas as pd
from playwright.sync_api import expect

CHAPTER = "book/results/capacity.html"


def test_the_root_leads_to_the_landing_page(page, site):
    page.goto(site)
    page.wait_for_url(f"{site}book/index.html")


def test_search_finds_a_chapter_and_leads_to_it(page, site):
    page.goto(site + CHAPTER)
    page.keyboard.press("Control+k")
    page.keyboard.type("outage")
    page.keyboard.press("Enter")
    page.locator(f"#search-results a[href*='{CHAPTER}']").first.click()
    page.wait_for_url(f"{site}{CHAPTER}*")


def test_dark_mode_follows_the_system_and_the_switch(page, site):
    def is_dark():
        colour = page.evaluate("getComputedStyle(document.body).backgroundColor")
        return int(colour.removeprefix("rgb(").split(",")[0]) < 100

    page.emulate_media(color_scheme="dark")
    page.goto(site + CHAPTER)
    assert is_dark()
    page.locator(".theme-switch-button:visible").first.click()
    assert not is_dark()


def test_the_sidebar_folds_away_on_a_desktop(page, site):
    page.goto(site + CHAPTER)
    link = page.locator(".bd-sidebar-primary a.current")
    expect(link).to_be_in_viewport()
    page.locator(".primary-toggle:visible").first.click()
    expect(link).not_to_be_in_viewport()


def test_the_sidebar_opens_and_navigates_on_a_phone(page, site):
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(site + CHAPTER)
    link = page.locator(".bd-sidebar-primary a[href$='introduction.html']")
    expect(link).not_to_be_in_viewport()
    page.locator(".primary-toggle:visible").first.click()
    link.click()
    page.wait_for_url(f"{site}book/introduction.html")


def test_a_figure_gives_its_data_and_its_code(page, site):
    page.goto(site + CHAPTER)
    links = page.locator(".provenance:has(.data):has(.code)").first
    with page.expect_download() as download:
        links.locator(".data").click()
    assert not pd.read_csv(download.value.path()).empty
    links.locator(".code").click()
    expect(page.locator(".cell:target .cell_input")).to_be_in_viewport()


def test_the_link_to_folded_code_unfolds_it(page, site, site_folder):
    pages = sorted(site_folder.glob("book/**/*.html"))
    folded = ".cell.tag_hide-input[id^='code-']"
    for path in (p for p in pages if "tag_hide-input" in p.read_text(encoding="utf-8")):
        page.goto(site + path.relative_to(site_folder).as_posix())
        if page.locator(folded).count():
            break
    cell = page.locator(folded).first
    expect(cell.locator(".cell_input")).to_be_hidden()
    cell.locator("a.code").dispatch_event("click")
    expect(cell.locator(".cell_input")).to_be_visible()


def test_a_chapter_downloads_as_a_notebook_with_outputs(page, site):
    page.goto(site + CHAPTER)
    page.locator(".dropdown-download-buttons > button").click()
    with page.expect_download() as download:
        page.locator(".btn-download-notebook-button").click()
    assert download.value.suggested_filename == "capacity.ipynb"
    notebook = nbformat.read(download.value.path(), as_version=4)
    assert any(cell.get("outputs") for cell in notebook.cells)
