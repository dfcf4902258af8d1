// The bar above a notebook in the browser edition: run, download, reset, and what is going on.
// It also saves every edit, and offers a notebook that is newer than the reader's stored copy.
(async () => {
  const { cost, book } = document.currentScript.dataset;
  const root = new URL(".", document.currentScript.src);
  const heading = decodeURIComponent(location.hash.slice(1));
  const addressOf = (path) => new URL(`notebooks/index.html?path=${encodeURIComponent(path)}`, root);
  const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

  const bar = document.createElement("section");
  bar.id = "fogmr-bar";
  bar.ariaLabel = "Run this notebook";
  bar.innerHTML = `
    <a id="fogmr-book" hidden>← The book</a>
    <button id="fogmr-run" disabled>Run all</button>
    <button id="fogmr-download" disabled>Download</button>
    <button id="fogmr-reset" disabled>Reset</button>
    <span id="fogmr-status" role="status"></span>
    <p id="fogmr-problem" role="alert" hidden></p>
    <p id="fogmr-newer" hidden>
      There is a newer edition of this notebook than the copy stored in your browser.
      <button id="fogmr-update">Open it, and keep my copy beside it</button>
    </p>`;
  document.body.prepend(bar);
  const part = (name) => document.getElementById(`fogmr-${name}`);
  if (book) Object.assign(part("book"), { href: new URL(`${book}index.html`, root), hidden: false });

  // Jupyter lays itself out by the window's size, so it must hear when the bar's height changes.
  new ResizeObserver(() => {
    document.body.style.setProperty("--fogmr-bar", `${bar.offsetHeight}px`);
    dispatchEvent(new Event("resize"));
  }).observe(bar);

  function say(text, busy = false) {
    part("status").textContent = text;
    part("status").classList.toggle("busy", busy);
  }

  function complain(text) {
    Object.assign(part("problem"), { textContent: text, hidden: false });
  }

  if (location.protocol === "file:") {
    return complain(
      "This page was opened as a file, and a browser does not let a file load Python. " +
        "Run “make serve” in the book's folder, or “python -m http.server --bind 127.0.0.1” " +
        "in the site's, and open the address that it prints.",
    );
  }
  say("Opening", true);

  // Python reaches the reader's files through a service worker. It also starts without one, but not
  // with one that Jupyter believes in and that does not serve this page.
  const { serviceWorker } = navigator;
  if (serviceWorker) {
    const register = serviceWorker.register.bind(serviceWorker);
    serviceWorker.register = async (url) => (await register(url)) ?? null; // Where they are blocked.
    serviceWorker.getRegistration().then((found) => {
      // A forced reload bypasses it, and a plain one does not.
      const again = found?.active?.state === "activated" && !serviceWorker.controller;
      if (again && !sessionStorage.getItem("fogmr-reloaded")) location.reload();
      sessionStorage.setItem("fogmr-reloaded", again ? "yes" : "");
    }, console.warn);
  }

  // The kernel is a worker, in which load.js says what it is loading.
  let started = false;
  let failed = false;
  function fail(text) {
    failed = true;
    say("");
    complain(`${text} Or download the notebook, and run it on your computer.`);
  }
  window.Worker = class extends Worker {
    constructor(...options) {
      super(...options);
      started = failed = false;
      this.addEventListener("message", ({ data }) => {
        if (failed) return;
        if (data?.fogmr?.failed) {
          fail(data.fogmr.text);
        } else if (data?.fogmr) {
          say(started ? `${data.fogmr.text}…` : `${data.fogmr.text}… ${cost}`, true);
        } else if (data?.name === "throw" && !started) {
          // This is how the worker hands over an exception, which Jupyter would only log.
          const why = String(data.value?.value?.message).trim().split("\n").pop();
          fail(`Python could not start (${why}). Reload this page.`);
        }
      });
    }
  };

  while (!window.jupyterapp) await pause(50);
  const app = window.jupyterapp;
  const { contents } = app.serviceManager;
  await app.restored;
  say("");

  let panel = null;
  const stamp = () => panel.model.getMetadata("fogmr_edition");
  const isPublished = () => stamp()?.path === panel.context.path;

  function showProgress() {
    const status = panel.sessionContext.session?.kernel?.status;
    if (failed || !(status === "idle" || status === "busy")) return;
    started = true;
    const cells = [...panel.model.cells].filter((cell) => cell.type === "code");
    const waiting = cells.filter((cell) => cell.executionState === "running").length;
    const hasError = (cell) => cell.outputs.toJSON().some((out) => out.output_type === "error");
    if (waiting) say(`Running: ${waiting} ${waiting > 1 ? "cells" : "cell"} to go`, true);
    else if (cells.some(hasError)) say("A cell ended in an error, which is shown under it.");
    else say("Ready. Your edits are saved in this browser.");
  }

  // This also renews the browser's cached copy, which is the one that Jupyter then reads.
  async function published() {
    const response = await fetch(new URL(`files/${stamp().path}`, root), { cache: "no-cache" });
    return response.ok ? response.json() : null;
  }

  async function startAfresh() {
    await published();
    const { context } = panel;
    panel.model.readOnly = true; // No late save may bring the old copy back.
    await context.sessionContext.shutdown();
    await contents.delete(context.path);
    context.model.dirty = false;
    location.reload();
  }

  part("run").onclick = async () => {
    if (part("run").ariaBusy) return;
    part("run").ariaBusy = "true";
    try {
      // Running clears the outputs, text included, so first see that Python does start.
      await panel.sessionContext.ready;
      await panel.sessionContext.session?.kernel?.info;
      await app.commands.execute("notebook:run-all-cells");
      showProgress();
    } finally {
      part("run").ariaBusy = null;
    }
  };

  part("download").onclick = () => {
    const notebook = panel.model.toJSON();
    // The name by which Jupyter knows Python anywhere else.
    notebook.metadata.kernelspec = { name: "python3", display_name: "Python 3", language: "python" };
    const file = new Blob([JSON.stringify(notebook, null, 1)], { type: "application/x-ipynb+json" });
    const download = panel.context.path.split("/").pop();
    Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download }).click();
  };

  part("reset").onclick = () => {
    if (confirm("Discard your edits, and go back to the published notebook?")) startAfresh();
  };

  part("update").onclick = async () => {
    const now = new Date().toISOString().slice(0, 19).replace("T", " ").replaceAll(":", ".");
    const path = panel.context.path.replace(/\.ipynb$/, ` (my copy, ${now}).ipynb`);
    const name = path.split("/").pop();
    const content = panel.model.toJSON();
    await contents.save(path, { name, path, type: "notebook", format: "json", content });
    sessionStorage.setItem("fogmr-kept", path);
    await startAfresh();
  };

  function pointToKeptCopy() {
    const path = sessionStorage.getItem("fogmr-kept");
    if (!path) return;
    sessionStorage.removeItem("fogmr-kept");
    const link = Object.assign(document.createElement("a"), { href: addressOf(path) });
    link.textContent = path;
    const note = Object.assign(document.createElement("p"), { id: "fogmr-kept" });
    note.append("Your earlier copy is ", link, ". File > Open lists it too.");
    bar.append(note);
  }

  const watched = new WeakSet();
  function watch(notebook) {
    watched.add(notebook);
    let timer;
    let saved = Promise.resolve();
    async function save() {
      if (notebook.isDisposed || notebook.model.readOnly) return;
      await notebook.context.save().catch(() => complain("Your edits could not be saved. Download them."));
    }
    notebook.model.contentChanged.connect(() => {
      clearTimeout(timer);
      // One save at a time: a second would take the first for a change made elsewhere, and ask.
      timer = setTimeout(() => (saved = saved.then(save)), 500);
    });
    notebook.sessionContext.statusChanged.connect(() => setTimeout(() => panel && showProgress(), 50));
  }

  async function follow() {
    const widget = app.shell.currentWidget;
    await widget?.context?.ready;
    panel = widget?.model?.cells ? widget : null;
    for (const name of ["run", "download"]) part(name).disabled = !panel;
    part("reset").disabled = !panel || !isPublished();
    part("newer").hidden = true;
    if (!panel) return;
    if (!watched.has(panel)) watch(panel);
    const page = panel.model.getMetadata("fogmr")?.page;
    if (book && page) part("book").href = new URL(`${book}${page}.html`, root);
    if (panel.model.getMetadata("fogmr")?.needs) {
      part("run").disabled = true;
      complain("This chapter rests on CVXPY, which the browser lacks. Download it to run it.");
    }
    if (isPublished()) {
      const { digest } = stamp();
      const latest = (await published())?.metadata.fogmr_edition.digest;
      part("newer").hidden = !latest || latest === digest;
    }
  }

  // With one notebook a tab, Jupyter would drop the heading from a link to another notebook.
  function openAtHeading(event) {
    const link = event.target.closest?.("a[data-commandlinker-args]");
    const { path, id } = JSON.parse(link?.dataset.commandlinkerArgs ?? "{}");
    if (!id || !path?.endsWith(".ipynb") || document.body.dataset.notebook !== "notebooks") return;
    event.preventDefault();
    event.stopPropagation();
    open(addressOf(path) + id);
  }

  async function showHeading() {
    for (let tries = 0; tries < 200 && !document.getElementById(heading); tries++) await pause(100);
    await pause(500); // The formulas above it are still being typeset.
    document.getElementById(heading)?.scrollIntoView();
  }

  addEventListener("click", openAtHeading, { capture: true });
  app.shell.currentChanged.connect(follow);
  pointToKeptCopy();
  follow();
  if (heading) showHeading();
})();
