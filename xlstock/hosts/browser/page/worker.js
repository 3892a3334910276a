// Runs Python away from the page. It is started from a blob, so that it inherits the page's ban on requests.

/** @import { Assets, FromWorker, ToWorker } from "./messages" */

// No such place exists. Pyodide wants an address for its files, and is handed them from memory.
const NOWHERE = "https://xlstock.invalid/";
const PACKAGES = "/xlstock";

/** @type {Promise<(request: string, contents: ArrayBuffer[]) => FromWorker>} */
let started;
let ticket = "";

/** @param {FromWorker} message */
const send = (message) => self.postMessage(message);

/** Python holds this thread, so no message can reach it, and shared memory needs headers that a static host may not
 * send. But a blob can be read at once, until the page revokes it. */
function isCancelled() {
  try {
    const request = new XMLHttpRequest();
    request.open("GET", ticket, false);
    request.send();
    return request.status !== 200;
  } catch {
    return true;
  }
}

/** @param {string} stage @param {boolean} mayCancel */
function showProgress(stage, mayCancel) {
  if (stage) send({ stage });
  return mayCancel && isCancelled();
}

/** @param {Assets} assets */
async function start(assets) {
  /** @param {string} name */
  const load = (name) => import(URL.createObjectURL(new Blob([assets[name]], { type: "text/javascript" })));
  self.fetch = async (address) =>
    new Response(assets[String(address).replace(NOWHERE, "")], { headers: { "Content-Type": "application/wasm" } });
  const { loadPyodide } = await load("pyodide.mjs");
  const pyodide = await loadPyodide({
    indexURL: NOWHERE,
    createPyodideModule: (await load("pyodide.asm.mjs")).default,
    lockFileContents: new TextDecoder().decode(assets["pyodide-lock.json"]),
  });
  // Unlike loadPackage, this links a compiled module only when it is imported.
  for (const name of ["libraries.zip", "xlstock.zip"]) {
    pyodide.unpackArchive(assets[name], "zip", { extractDir: PACKAGES });
    delete assets[name];
  }
  pyodide.pyimport("sys").path.append(PACKAGES);
  const worker = pyodide.pyimport("xlstock.hosts.browser.worker").Worker(showProgress);
  /** @param {string} request @param {ArrayBuffer[]} contents */
  return (request, contents) => {
    const files = pyodide.toPy(contents);
    const answer = worker.answer(request, files);
    const made = worker.downloads;
    const downloads = made.toJs();
    files.destroy();
    made.destroy();
    return { answer, downloads };
  };
}

/** @param {MessageEvent<ToWorker>} event */
self.onmessage = async ({ data }) => {
  try {
    if ("assets" in data) {
      started = start(data.assets);
      await started;
    } else {
      const answer = await started;
      ticket = data.ticket;
      send(answer(data.request, data.contents));
    }
  } catch (error) {
    send({ failure: String(error) });
  }
};
