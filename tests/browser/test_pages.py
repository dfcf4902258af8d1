"""Every page, as a reader's browser shows it."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from book._tooling import project

PHONE = {"width": 360, "height": 740}
MOST_BYTES = 2_000_000

# Text that should have become mathematics, a role's value or a directive's box.
UNRENDERED = r"""() => {
  const article = document.querySelector("article") ?? document.body;
  const found = [...article.querySelectorAll("mjx-merror, mjx-mtext[style*='red']")]
    .map(error => error.title || error.closest("mjx-container").textContent);
  for (const math of article.querySelectorAll(".math"))
    if (!math.querySelector("mjx-container")) found.push(math.textContent);
  const prose = article.cloneNode(true);
  prose.querySelectorAll("pre, code, script, style, .math, mjx-container").forEach(e => e.remove());
  const raw = /\$[^$]+\$|\\[a-zA-Z]{2,}|\{(eval|cite|numref|ref)\}/g;
  return found.concat(prose.textContent.match(raw) ?? []);
}"""

# The theme clips the article, so a wide element may be cut off without the page scrolling.
TOO_WIDE = """() => {
  const width = document.documentElement.clientWidth;
  const scrolls = e => e && !e.matches("article") &&
    (["auto", "scroll"].includes(getComputedStyle(e).overflowX) || scrolls(e.parentElement));
  const found = [...document.querySelectorAll("article *:not(mjx-container *, svg *)")]
    .filter(e => e.checkVisibility() && e.getBoundingClientRect().right > width + 1)
    .filter(e => !scrolls(e.parentElement))
    .map(e => `${e.tagName}: ${e.textContent.slice(0, 60)}`);
  return document.documentElement.scrollWidth > width ? ["the page scrolls", ...found] : found;
}"""

# Most of a page's elements are a formula's glyphs and the tokens of code, and axe takes its time
# over each. A formula becomes a box of its size, and one token of each colour and ground stays.
THIN_OUT = """() => {
  const formulas = [...document.querySelectorAll("mjx-math")];
  const sizes = formulas.map(math => math.getBoundingClientRect());
  formulas.forEach((math, i) => {
    math.replaceChildren();
    math.style.cssText = `width: ${sizes[i].width}px; height: ${sizes[i].height}px`;
  });
  document.querySelectorAll("mjx-assistive-mml").forEach(copy => copy.replaceChildren());
  const seen = new Set();
  for (const token of document.querySelectorAll("pre span:not(:has(*))")) {
    const kind = `${token.className} ${token.closest(".solution, .cell_output")?.className}`;
    if (seen.has(kind)) token.replaceWith(token.textContent);
    seen.add(kind);
  }
  document.body.normalize();
}"""

BARRIERS = """async rules => {
  await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));
  document.getAnimations().forEach(animation => animation.finish());
  const options = { preload: false, resultTypes: ["violations"], selectors: false };
  if (rules) options.runOnly = rules;
  const { violations } = await axe.run(options);
  return violations.filter(found => ["serious", "critical"].includes(found.impact))
    .flatMap(found => found.nodes.map(node => `${found.id}: ${node.html.slice(0, 120)}`));
}"""

# The still picture behind a live panel is hidden, and loads only if it is shown.
BROKEN_IMAGES = """() => [...document.images]
  .filter(image => image.checkVisibility() && !image.naturalWidth).map(image => image.src)"""


def visit(page, address):
    page.goto(address)
    page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
    page.evaluate("async () => { await document.fonts.ready; }")


def unfold(page):
    page.evaluate("""() => {
      document.querySelectorAll("article details").forEach(details => details.open = true);
      document.querySelectorAll("article .toggle-hidden .toggle-button").forEach(b => b.click());
    }""")


def barriers(page, rules=None):
    """What axe-core counts as serious or critical."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(THIN_OUT)
        page.evaluate(Axe().axe_script)
    return page.evaluate(BARRIERS, rules)


@pytest.mark.parametrize("name", [*project.pages(), "search", "_modules/fogmr/model"])
def test_page_renders_is_light_and_accessible_and_fits_a_phone(page, site, name):
    visit(page, f"{site}{name}.html" + "?q=outage" * (name == "search"))
    unfold(page)
    assert page.locator("h1").last.inner_text()
    assert page.evaluate(UNRENDERED) == []
    assert page.evaluate(BROKEN_IMAGES) == []
    assert page.evaluate(TOO_WIDE) == []
    assert barriers(page) == []
    assert sum(page.served.values()) < MOST_BYTES
    # The theme changes only colours, and the width only what scrolls.
    page.emulate_media(color_scheme="dark")
    page.wait_for_selector("html[data-theme=dark]")
    assert barriers(page, ["color-contrast", "link-in-text-block"]) == []
    page.set_viewport_size(PHONE)
    assert page.evaluate(TOO_WIDE) == []
    assert barriers(page, ["scrollable-region-focusable"]) == []


def test_the_checks_notice_a_broken_page(page, site):
    page.set_viewport_size(PHONE)
    visit(page, f"{site}book/formulation.html")
    page.evaluate(r"""async () => {
      document.querySelector("article").insertAdjacentHTML("beforeend", `
        <div style="width: 900px">wide</div> <p style="color: #ddd">$x$ is faint</p>
        <span class="math">\\(\\nosuchmacro\\)</span> <span class="math">\\(a^b^c\\)</span>`);
      await MathJax.typesetPromise();
      await fetch("absent.csv");
      await fetch(location.href.replace("127.0.0.1", "localhost")).catch(() => {});
    }""")
    assert "DIV: wide" in page.evaluate(TOO_WIDE)
    assert len(page.evaluate(UNRENDERED)) == 3
    assert any("is faint" in barrier for barrier in barriers(page, ["color-contrast"]))
    assert {"404", "outside request", "console"} <= {p.split(":")[0] for p in page.problems}
    page.problems.clear()
