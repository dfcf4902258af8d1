// The explorer's own page. It answers from the stored grid until the reader starts fogmr.
//
// The root's data-state is "shown" when the panels match the form, "busy" while fogmr works,
// and "stale" when the form is wrong or needs fogmr.
"use strict";

{
  const { html, link } = Explorer;
  const root = document.getElementById("explorer");
  const find = (selector) => root.querySelector(selector);
  const setup = JSON.parse(find(".ex-setup").textContent);
  const isFile = location.protocol === "file:";

  const figure = new Explorer.Figure(root, changed);
  const editor = new Explorer.Editor(find(".ex-editor"), setup, changed);
  const solver = new Explorer.Solver(setup, { onProgress: tell, onStop: stopped });
  const example = { ...setup.example, ...figure.setting };
  const form = () => ({ ...editor.form, ...figure.setting });
  const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);
  const isExample = (now) =>
    Object.keys(setup.example).every((name) => same(now[name], example[name]));

  // Showing an answer

  function list(selector, lines, mood = "") {
    find(selector).replaceChildren(...lines.map((line) => html("p", {}, line)));
    find(selector).dataset.mood = mood;
  }

  function show({ result, error, box, notes = [] }) {
    for (const input of root.querySelectorAll("[data-box]")) {
      input.ariaInvalid = input.dataset.box === box ? "true" : null;
    }
    list(
      ".ex-notes",
      notes.map((note) => `Note: ${note}.`),
    );
    root.dataset.state = result ? "shown" : "stale";
    if (result) {
      figure.sliders.load.follow(result.load);
      figure.sliders.deadline.follow(result.deadline);
      figure.draw(result);
    } else {
      const earlier = find("[data-panel]:not(:empty)")
        ? " The panels show an earlier setting."
        : "";
      figure.say(`${error}.${earlier}`, "bad");
    }
  }

  /** One request at a time, and then another if the form has changed meanwhile. */
  async function solve() {
    if (root.dataset.state === "busy") return;
    root.dataset.state = "busy";
    for (;;) {
      const asked = form();
      const reply = await solver.ask("solve", { form: asked });
      if (!solver.running) return lookUp();
      if (same(asked, form())) return show(reply);
      if (reply.result) figure.draw(reply.result);
    }
  }

  function lookUp() {
    const result = isExample(form()) && Explorer.lookUp(figure.grid, figure.setting);
    const remedy = isFile ? "" : ". Go live to solve it";
    show({ result, error: `This setting is not stored in the page${remedy}` });
  }

  const update = () => (solver.running ? solve() : lookUp());

  // Links

  const address = () => `${location.href.split("#")[0]}#${link.write(form(), example)}`;
  let addressTimer;

  function changed() {
    update();
    find(".ex-taken").textContent = "";
    // A reload then loses no edits. Browsers limit how often the address may change.
    clearTimeout(addressTimer);
    addressTimer = setTimeout(() => history.replaceState(null, "", address()), 250);
  }

  function followLink() {
    clearTimeout(addressTimer);
    try {
      const known = {
        example,
        schemes: Object.keys(figure.grid.schemes),
        mostDevices: setup.mostDevices,
      };
      const linked = link.read(location.hash, known);
      if (linked) {
        const { devices, noise, beta } = linked;
        if (isExample(form())) editor.form = linked;
        else editor.replace({ devices, noise, beta });
        figure.setting = linked;
        list(".ex-report", []);
        if (!isExample(linked)) find(".ex-editor").hidden = false;
      }
    } catch (error) {
      list(".ex-report", [`The setting in this link was ignored: ${error.message}.`], "bad");
    }
    update();
  }

  async function copyLink() {
    history.replaceState(null, "", address());
    let done = "The link is copied.";
    try {
      await navigator.clipboard.writeText(address());
    } catch {
      done = "Copy the link from the address bar.";
    }
    find(".ex-taken").textContent = `${done} It holds the task and every device.`;
  }

  // Going live

  function tell(text) {
    find(".ex-progress").textContent = text;
  }

  function setLive(live) {
    find(".ex-offer").hidden = live;
    find("[data-do=start]").ariaDisabled = null;
    for (const control of root.querySelectorAll("[data-needs-live]")) control.disabled = !live;
  }

  function stopped(reason) {
    setLive(false);
    tell(`fogmr could not run. ${reason} The stored settings still work, and you can try again.`);
  }

  async function goLive({ currentTarget: button }) {
    if (button.ariaDisabled) return;
    button.ariaDisabled = "true";
    tell("Loading…");
    await solver.start();
    if (!solver.running) return;
    const hadFocus = document.activeElement === button;
    setLive(true);
    tell("fogmr is running in this page. Type any load or deadline, or change the devices.");
    find(".ex-editor").hidden = false;
    if (hadFocus) find(".ex-editor summary").focus({ preventScroll: true });
    update();
  }

  // Wiring

  let typingTimer;
  root.addEventListener("input", ({ target }) => {
    if (!target.dataset.box) return;
    clearTimeout(typingTimer);
    typingTimer = setTimeout(changed, 400); // half a number is no error yet
  });
  root.addEventListener("change", ({ target }) => {
    if (!target.dataset.box) return;
    clearTimeout(typingTimer);
    changed();
  });
  find("[data-do=start]").onclick = goLive;
  find("[data-do=copy]").onclick = copyLink;
  find("[data-do=undo]").addEventListener("click", () => list(".ex-report", []));
  find("[data-do=example]").onclick = () => {
    editor.replace(setup.example);
    list(".ex-report", []);
    changed();
  };
  Explorer.connectFiles(root, solver, setup.largestFile, {
    form,
    report: (lines, mood) => list(".ex-report", lines, mood),
    take(fleet) {
      editor.replace(fleet);
      changed();
    },
  });
  addEventListener("hashchange", followLink);

  find(".ex-offer").hidden = isFile;
  find(".ex-as-file").hidden = !isFile;
  editor.form = example;
  followLink();
}
