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
