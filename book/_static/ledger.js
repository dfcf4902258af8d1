// The ledger's filter, and links into its rows. Without this script the table still folds.
(() => {
  const table = document.querySelector("table.ledger");
  const rows = [...table.querySelectorAll("tr[id]")];
  const fold = (row) => row.querySelector("details");
  const plain = (text) => text.toLowerCase().replace(/\s+/g, " ").trim();
  // Read before mathematics is typeset, and without the check's code.
  const words = new Map(
    rows.map((row) => [row, plain([...row.querySelectorAll("p")].map((p) => p.textContent).join(" "))]),
  );

  const form = document.createElement("form");
  form.className = "ledger-filter";
  form.role = "search";
  form.ariaLabel = "Filter the ledger";
  form.innerHTML = `
    <label>Words <input name="words" type="search" placeholder="Figure 5, outage"></label>
    <label>Kind <select name="kind"><option value="">any</select></label>
    <label>Verdict <select name="verdict">
      <option value="">any
      <option>holds
      <option value="exceptions">all but holds
      <option>holds with a caveat
      <option>does not hold
    </select></label>
    <button name="unfold" type="button">Open all</button>
    <div role="status"></div>`;
  const controls = form.elements;
  for (const group of table.tBodies) controls.kind.add(new Option(group.dataset.kind));
  table.before(form);

  const shown = () => rows.filter((row) => !row.hidden);
  const allOpen = () => shown().length > 0 && shown().every((row) => fold(row).open);
  const nameButton = () => (controls.unfold.textContent = allOpen() ? "Close all" : "Open all");

  function matches(row) {
    const [kind, verdict] = [controls.kind.value, controls.verdict.value];
    const own = row.dataset.verdict;
    return (
      (!kind || kind === row.parentElement.dataset.kind) &&
      (!verdict || verdict === own || (verdict === "exceptions" && own !== "holds")) &&
      controls.words.value.split(",").every((phrase) => words.get(row).includes(plain(phrase)))
    );
  }

  function filter() {
    for (const row of rows) row.hidden = !matches(row);
    for (const group of table.tBodies) group.hidden = !group.querySelector("tr[id]:not([hidden])");
    const count = shown().length;
    const status = ["No entry matches.", "1 entry matches."][count] ?? `${count} entries match.`;
    form.querySelector("[role=status]").textContent = count < rows.length ? status : "";
    nameButton();
  }

  function unfold(open) {
    for (const row of shown()) fold(row).open = open;
  }

  // An anchor names a row, or one of these views of the table.
  const views = new Map([
    ["the-exceptions", "exceptions"],
    ["what-holds-with-a-caveat", "holds with a caveat"],
    ["what-does-not-hold", "does not hold"],
    ["each-claim-in-full", ""],
  ]);

  function follow() {
    const id = location.hash.slice(1);
    const row = rows.find((row) => row.id === id);
    if (!row && !views.has(id)) return;
    if (!row || row.hidden) {
      form.reset();
      controls.verdict.value = views.get(id) ?? "";
      filter();
    }
    if (row) fold(row).open = true;
    else unfold(true);
    document.getElementById(id).scrollIntoView({ behavior: "instant" });
  }

  form.addEventListener("input", filter);
  form.addEventListener("submit", (event) => event.preventDefault());
  controls.unfold.addEventListener("click", () => unfold(!allOpen()));
  table.addEventListener("toggle", nameButton, true);
  addEventListener("hashchange", follow);
  follow();
})();
