// A link to a figure's code must show that code, even if the cell or its solution is folded.
function unfoldTarget() {
  if (!location.hash.startsWith("#code-")) return;
  const cell = document.getElementById(location.hash.slice(1));
  if (!cell) return;
  cell.querySelector("details")?.setAttribute("open", "");
  cell.closest(".toggle-hidden")?.querySelector(".toggle-button")?.click();
  cell.scrollIntoView();
}

addEventListener("hashchange", unfoldTarget);
addEventListener("load", unfoldTarget);

// The theme leaves the arrow that unfolds a part of the contents without a name.
function nameArrows() {
  for (const arrow of document.querySelectorAll(".bd-sidebar-primary details > summary")) {
    const title = arrow.parentElement.previousElementSibling?.textContent ?? "this part";
    arrow.setAttribute("aria-label", `Pages of ${title}`);
  }
}

// Whatever scrolls must take the keyboard's focus. That changes with the width, when something is
// unfolded, and when mathematics is typeset.
function reachScrollingBoxes() {
  const scrolls = (box) => box.scrollWidth > box.clientWidth;
  const boxes = "div.math, mjx-container[display], pre, .highlight, .output, .output div, dl.py p, .pst-scrollable-table-container";
  const observer = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      if (scrolls(target) && getComputedStyle(target).overflowX !== "visible") target.tabIndex = 0;
    }
  });
  for (const box of document.querySelector("article")?.querySelectorAll(boxes) ?? []) observer.observe(box);
}

// Docutils gives the bibliography's entries a role that a list may not hold.
function listCitations() {
  for (const entry of document.querySelectorAll(".citation-list > .citation")) entry.role = "listitem";
}

addEventListener("DOMContentLoaded", nameArrows);
addEventListener("DOMContentLoaded", listCitations);
addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  reachScrollingBoxes();
});
