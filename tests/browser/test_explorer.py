"""The explorer shows what fogmr.solve computes, and answers to mouse, touch and keyboard."""

import json
import re

import numpy as np
import pytest

import fogmr
from book._tooling.site.explorer import BETA, DEADLINES_MS, FLEET, LOADS_KB

PATH = "book/explorer.html"
THREE_DIGITS, FOUR_DIGITS = 5.1e-3, 5.1e-4


@pytest.fixture
def explorer(page, site):
    page.goto(site + PATH)
    return page


def choose(page, load=200, deadline=100, scheme="opt"):
    """Set the controls, in kb and ms, and return the task that they stand for."""
    page.evaluate(
        """([load, deadline, scheme]) => {
            document.querySelector("#ex-load").value = load;
            document.querySelector("#ex-deadline").value = deadline;
            const radio = document.querySelector(`[name=ex-scheme][value=${scheme}]`);
            radio.checked = true;
            radio.dispatchEvent(new Event("input", {bubbles: true}));
        }""",
        [LOADS_KB.index(load), DEADLINES_MS.index(deadline), scheme],
    )
    return fogmr.Task(1e3 * load, deadline / 1e3, BETA)


def numbers(text):
    return [float(found.replace(",", "")) for found in re.findall(r"\d[\d,]*(?:\.\d+)?", text)]


def status(page):
    return page.locator("#ex-status").text_content()


def column(page, field):
    cells = page.locator(f"#explorer td[data-field={field}]").all_text_contents()
    return np.array([(numbers(cell) or [np.nan])[0] for cell in cells])


def pixels(page, selector, side):
    script = "(found, side) => found.map(element => element.getBoundingClientRect()[side])"
    return np.array(page.locator(selector).evaluate_all(script, side))


def test_the_numbers_are_those_of_solve(explorer):
    for load, deadline in [(2, 500), (30, 20), (200, 100), (1500, 500)]:
        for scheme in fogmr.Scheme:
            task = choose(explorer, load, deadline, scheme)
            plan = fogmr.solve(FLEET, task, scheme)
            said = numbers(status(explorer))
            assert said[0] == pytest.approx(1e3 * plan.energy, rel=FOUR_DIGITS)
            if scheme.chooses_split:
                assert said[1] == pytest.approx(1e9 * plan.water_level, rel=THREE_DIGITS)
                assert said[2] == np.count_nonzero(plan.load)
            for field, expected in {
                "share": 100 * plan.load / task.load,
                "frequency": plan.frequency / 1e6,
                "power": 1e3 * plan.power,
            }.items():
                np.testing.assert_allclose(column(explorer, field), expected, THREE_DIGITS)
            labels = explorer.locator(".ex-lane").evaluate_all("all => all.map(e => e.ariaLabel)")
            _, t_map, t_shuffle, t_reduce = np.array([numbers(text) for text in labels]).T / 1e3
            np.testing.assert_allclose(t_map, plan.t_map, THREE_DIGITS)
            np.testing.assert_allclose(t_shuffle, plan.t_shuffle, THREE_DIGITS)
            np.testing.assert_allclose(t_reduce.max(), plan.t_reduce, THREE_DIGITS)
        energies = np.array([fogmr.solve(FLEET, task, scheme).energy for scheme in fogmr.Scheme])
        np.testing.assert_allclose(column(explorer, "energy"), 1e3 * energies, FOUR_DIGITS)
        np.testing.assert_allclose(column(explorer, "ratio"), energies / energies[0], THREE_DIGITS)


def test_the_pictures_are_to_scale(explorer):
    plan = fogmr.solve(FLEET, choose(explorer, load=50))
    ticks = [numbers(t)[0] for t in explorer.locator(".ex-vessels small").all_text_contents()]
    middles = sum(pixels(explorer, ".ex-vessels small", side) for side in ("top", "bottom")) / 2
    axis = np.polyfit(np.log10(ticks) - 9, middles, 1)
    level = np.polyval(axis, np.log10(plan.water_level))
    bases = np.polyval(axis, np.log10(3 * BETA * plan.rate_price))
    np.testing.assert_allclose(pixels(explorer, "#ex-level", "bottom"), level, atol=2)
    np.testing.assert_allclose(pixels(explorer, ".ex-vessel .ex-base", "top"), bases, atol=2)
    np.testing.assert_allclose(pixels(explorer, ".ex-vessel .ex-fill", "top")[:3], level, atol=2)
    assert pixels(explorer, ".ex-vessel .ex-fill", "height")[3] == 0

    plan = fogmr.solve(FLEET, choose(explorer, scheme="noopt"), "noopt")
    per_second = pixels(explorer, ".ex-lane > div", "width") / plan.task.deadline
    for phase, times in {"map": plan.t_map, "shuffle": plan.t_shuffle}.items():
        drawn = pixels(explorer, f".ex-lane .ex-{phase}", "width")
        np.testing.assert_allclose(drawn, per_second * times, atol=2)


def test_only_a_chosen_split_has_a_level(explorer):
    for scheme in fogmr.Scheme:
        choose(explorer, scheme=scheme)
        assert explorer.locator("#ex-level").is_visible() == scheme.chooses_split
        assert ("no common water level" in status(explorer)) != scheme.chooses_split


def test_an_infeasible_setting_gives_limits_that_work(explorer):
    for load, deadline, scheme in [(800, 100, "opt"), (400, 100, "blind"), (2000, 20, "noopt")]:
        task = choose(explorer, load, deadline, scheme)
        with pytest.raises(fogmr.InfeasibleError) as caught:
            fogmr.solve(FLEET, task, scheme)
        assert status(explorer).startswith("Infeasible")
        largest, shortest = numbers(status(explorer))
        assert 0.999 <= 1e3 * largest / caught.value.max_load <= 1
        assert 1 <= shortest / 1e3 / caught.value.min_deadline <= 1.001
        assert np.isnan(column(explorer, "share")).all()
    choose(explorer)
    assert status(explorer).startswith("Opt spends")


def test_keyboard_mouse_and_labels(explorer):
    load = explorer.get_by_role("slider", name="Load")
    load.focus()
    for key in ("ArrowLeft", "Tab", "ArrowRight", "Tab", "ArrowRight"):
        before = status(explorer)
        explorer.keyboard.press(key)
        assert (status(explorer) == before) == (key == "Tab")
    assert load.get_attribute("aria-valuetext") == "150 kilobits"
    assert explorer.locator("#ex-deadline-value").text_content() == "120 ms"
    live = explorer.locator("#explorer").get_by_role("status")
    assert live.text_content().startswith("Blind spends")

    explorer.get_by_role("radio", name="NoDFS", exact=True).click()
    load.hover()
    explorer.mouse.down()
    explorer.mouse.move(1270, load.bounding_box()["y"])
    assert status(explorer).startswith("Infeasible for NoDFS")  # before the button is released
    explorer.mouse.up()


def open_from_disk(browser, site_folder, **options):
    context = browser.new_context(**options)
    context.route(lambda url: not url.startswith("file:"), lambda route: route.abort())
    page = context.new_page()
    page.goto((site_folder / PATH).resolve().as_uri())
    return page


def test_touch_on_a_small_dark_phone_without_a_server(browser, site_folder):
    phone = {"viewport": {"width": 320, "height": 640}, "has_touch": True, "color_scheme": "dark"}
    page = open_from_disk(browser, site_folder, **phone)
    with page.context:
        page.get_by_role("radio", name="NoOpt").tap()
        page.get_by_role("slider", name="Load").tap(position={"x": 2, "y": 16})
        assert page.locator("#ex-load-value").text_content() == "2 kb"
        assert status(page).startswith("NoOpt spends")
        for load in (2, 2000):
            choose(page, load)
            assert pixels(page, "#explorer *", "right").max() <= 320


def test_a_sentence_stands_in_without_javascript(browser, site_folder, explorer):
    assert not explorer.locator(".explorer-still").is_visible()
    page = open_from_disk(browser, site_folder, java_script_enabled=False)
    with page.context:
        assert not page.locator("#explorer").is_visible()
        assert page.locator(".explorer-still").is_visible()
        energy = numbers(status(explorer))[0]
        assert f"spends {energy} mJ" in page.locator(".explorer-still").text_content()


def test_the_data_is_small_and_on_one_page_only(site_folder):
    pages = {p: p.read_text(encoding="utf-8") for p in site_folder.rglob("*.html")}
    assert [p for p, text in pages.items() if "_static/explorer." in text] == [site_folder / PATH]
    data = re.search(r'id="ex-data"[^>]*>(.*?)</script>', pages[site_folder / PATH])[1]
    assert len(data) < 400_000
    assert list(json.loads(data)["schemes"]) == list(fogmr.Scheme)


def test_the_things_to_try_happen(explorer):
    def shown(field, *setting, **more):
        choose(explorer, *setting, **more)
        return column(explorer, field)

    def busy(load, scheme="opt"):
        return list(1 + np.flatnonzero(shown("share", load, scheme=scheme)))

    # Drain the vessels.
    assert [busy(load) for load in (80, 60, 12, 10)] == [[1, 2, 3, 4], [1, 2, 3], [1, 2, 3], [1, 2]]
    assert shown("share", 2)[1] > 50
    # Buy time.
    ratio = shown("energy", deadline=200) / shown("energy")
    assert ratio[0] < 1 / 3
    assert ratio[4] == 1
    assert (shown("frequency", deadline=200) / shown("frequency")).max() == pytest.approx(0.5, 0.1)
    # Reach the edge.
    assert shown("frequency", 300)[0] < shown("frequency", 400)[0] == FLEET.f_max[0] / 1e6
    for load, feasible in {300: [0, 1, 2, 3, 4], 400: [0, 2], 600: [0, 2], 800: []}.items():
        assert list(np.flatnonzero(shown("energy", load) > 0)) == feasible
    # Fill one vessel at a time.
    joined = [busy(load, "nodfs") for load in (100, 200, 300, 600)]
    assert joined == [[1], [1, 4], [1, 2, 4], [1, 2, 3, 4]]
    # Change the runner-up.
    assert [shown("energy", load).argsort()[1] for load in (200, 100)] == [2, 1]
    # Scale both.
    np.testing.assert_array_equal(shown("share", 400, 200), shown("share"))
    np.testing.assert_allclose(shown("energy", 400, 200), 2 * shown("energy"), 2 * FOUR_DIGITS)
