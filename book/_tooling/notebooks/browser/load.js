// Starts Python in a worker. It stands in for Pyodide's own loader, and adds the site's wheels,
// libraries that load at their first import, and word of progress or failure.
//
//   importScripts(RUNTIME + "load.js");
//   const pyodide = await loadPyodide({ indexURL: RUNTIME, packages: ["fogmr"], report });
//
// RUNTIME is this folder's absolute address, and `report` is called with { text, failed }.
(() => {
  const plainFetch = self.fetch.bind(self);
  const tellThePage = (status) => postMessage({ fogmr: status });

  function cannotLoad(url, why) {
    const { host, pathname } = new URL(url);
    return new Error(
      `Could not load ${pathname.split("/").pop()} from ${host} (${why}). ` +
        "Check your connection, and that no filter blocks that address, then reload this page.",
    );
  }

  async function download(url, options) {
    const response = await plainFetch(url, options).catch(() => {
      throw cannotLoad(url, "no answer, or a damaged file");
    });
    if (!response.ok) throw cannotLoad(url, `HTTP status ${response.status}`);
    return response;
  }

  // Pyodide only logs a failed download, and may then wait for ever. This promise is rejected.
  function watchDownloads(report) {
    return new Promise((_, reject) => {
      self.fetch = (url, options) => {
        const file = String(url).match(/^http.*\/([^/-]+)[^/]*\.(whl|zip|wasm)$/);
        if (!file) return plainFetch(url, options);
        report({ text: `Loading ${file[1]}`, failed: false });
        return download(url, options).catch((error) => {
          report({ text: error.message, failed: true });
          reject(error);
          throw error;
        });
      };
    });
  }

  async function boot(folder, options, report) {
    const fresh = { cache: "no-cache" };
    const manifest = await (await download(`${folder}manifest.json`, fresh)).json();
    const onDemand = await (await download(`${folder}on_demand.py`, fresh)).text();
    const home = new URL(manifest.pyodide, folder).href;
    const lock = await (await download(`${home}pyodide-lock.json`)).json();
    for (const entry of Object.values(lock.packages)) entry.file_name = home + entry.file_name;
    for (const entry of manifest.wheels) {
      lock.packages[entry.name] = { ...entry, file_name: folder + entry.file_name };
    }
    // Pyodide would compile every one of a library's modules, where on_demand.py waits for each.
    for (const name of manifest.on_demand) lock.packages[name].imports = [];

    for (const script of [`${home}pyodide.js`, `${home}pyodide.asm.js`]) {
      try {
        importScripts(script);
      } catch {
        throw cannotLoad(script, "no answer");
      }
    }
    const loadOfficial = self.loadPyodide;
    self.loadPyodide = start;
    const lockText = JSON.stringify(lock);
    const lockFileURL = URL.createObjectURL(new Blob([lockText]));
    const pyodide = await loadOfficial({ ...options, indexURL: home, lockFileURL });

    const downloadNow = (name, url) => {
      report({ text: `Loading ${name}`, failed: false });
      const request = Object.assign(new XMLHttpRequest(), { responseType: "arraybuffer" });
      request.open("GET", url, false);
      try {
        request.send();
      } catch {
        return cannotLoad(url, "no answer").message;
      }
      if (request.status !== 200) return cannotLoad(url, `HTTP status ${request.status}`).message;
      return request.response;
    };
    const globals = pyodide.toPy({});
    pyodide.runPython(onDemand, { globals, filename: "on_demand.py" });
    globals.get("install")(lockText, pyodide.toPy(manifest.on_demand), downloadNow);
    return pyodide;
  }

  async function start({ indexURL, report = tellThePage, ...options }) {
    try {
      report({ text: "Loading Python", failed: false });
      return await Promise.race([watchDownloads(report), boot(indexURL, options, report)]);
    } catch (error) {
      report({ text: error.message, failed: true });
      throw error;
    }
  }

  self.loadPyodide = start;
})();
