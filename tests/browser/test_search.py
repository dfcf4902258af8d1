"""Someone who holds the paper finds its place in the book."""

import pytest


def results(page, address, query):
    page.goto(f"{address}search.html?q={query}")
    page.wait_for_selector(".search-summary:not(:empty)")
    script = (
        "items => items.map(li => [li.firstChild.getAttribute('href'), li.lastChild.innerText])"
    )
    return page.locator("ul.search li").evaluate_all(script)


@pytest.mark.parametrize(
    ("query", "wanted"),
    [
        ("Figure 6", "results/energy-devices"),
        ("fig. 7", "results/participation"),
        ("Lemma 3", "solution/duality"),
        ("(13)", "solution/convexity"),
        ("eq. 26", "solution/duality"),
        ("Table I", "system-model"),
        ("Sec. V-C", "results/energy-deadline"),
        ("P1", "formulation"),
        ("water-filling", "solution/duality"),
        ("waterfilling", "solution/duality"),
        ("outage", "results/capacity"),
        ("read_fleet", "reference/api/files"),
    ],
)
def test_the_right_page_is_among_the_first_three_with_an_excerpt(page, site, query, wanted):
    first = results(page, site, query)[:3]
    assert f"book/{wanted}.html" in [url.split("#")[0] for url, _ in first]
    for _, excerpt in first:
        assert excerpt
        assert not any(code in excerpt for code in ("import ", "\\", "Show the code"))


def test_search_works_in_a_site_that_was_opened_as_a_file(page, site_folder):
    (url, excerpt), *_ = results(page, site_folder.as_uri() + "/", "outage")
    assert url.startswith("book/results/capacity.html")
    assert "outage" in excerpt.lower()


def test_a_query_stays_text(page, site):
    assert results(page, site, "<img src=zzzz>") == []
    assert "<img src=zzzz>" in page.inner_text(".search-summary")


def test_a_mention_leads_to_its_place(page, site):
    page.goto(f"{site}book/appendices/map.html")
    page.locator("a.paper-item", has_text="Lemma 3").first.click()
    page.wait_for_url(f"{site}book/solution/duality.html#*")
