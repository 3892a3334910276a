// Loads all that the page will ever need, forbids it any further request, and speaks to the worker.

/** @import { Answer, Assets, Calls, FromWorker, ToWorker } from "./messages" */

// Policies add up, and cannot be taken back.
const NO_REQUESTS =
  "default-src 'none'; script-src blob: 'wasm-unsafe-eval'; worker-src blob:; connect-src blob:; img-src data:";

/**
 * @param {Record<string, {path: string, size: number}>} listed
 * @param {(stage: string) => void} report
 * @returns {Promise<Assets>}
 */
async function download(listed, report) {
  const total = Object.values(listed).reduce((sum, asset) => sum + asset.size, 0);
  let done = 0;
  const downloads = Object.entries(listed).map(async ([name, { path }]) => {
    const response = await fetch(path, { cache: "force-cache" });
    if (!response.ok || !response.body) throw new Error(`the server has no ${path}`);
    const counting = new TransformStream({
      transform(chunk, out) {
        done += chunk.length;
        report(`Downloading xlstock: ${Math.round(done / 1e6)} of ${Math.round(total / 1e6)} MB`);
        out.enqueue(chunk);
      },
    });
    const unpacked = response.body.pipeThrough(counting).pipeThrough(new DecompressionStream("gzip"));
    return [name, await new Response(unpacked).arrayBuffer()];
  });
  return Object.fromEntries(await Promise.all(downloads));
}

function forbidRequests() {
  const policy = document.createElement("meta");
  policy.httpEquiv = "Content-Security-Policy";
  policy.content = NO_REQUESTS;
  document.head.append(policy);
}

export class Engine {
  /** The calls that have no answer yet, the oldest first.
   * @type {{resolve: (answer: Answer<never>) => void, reject: (error: Error) => void, ticket: string}[]} */
  #waiting = [];
  /** @type {Promise<Worker>} */
  #worker;

  /** @param {Parameters<typeof download>[0]} listed @param {(stage: string) => void} report */
  constructor(listed, report) {
    this.#worker = download(listed, report).then((assets) => {
      forbidRequests();
      report("Starting xlstock");
      const script = URL.createObjectURL(new Blob([assets["worker.js"]], { type: "text/javascript" }));
      const worker = new Worker(script, { type: "module" });
      worker.onerror = (event) => this.#fail(event.message ?? "its worker would not start");
      /** @param {MessageEvent<FromWorker>} event */
      worker.onmessage = ({ data }) => {
        if ("stage" in data) report(data.stage);
        else if ("failure" in data) this.#fail(data.failure);
        else this.#waiting.shift()?.resolve({ ...JSON.parse(data.answer), downloads: data.downloads });
      };
      worker.postMessage({ assets }, Object.values(assets));
      return worker;
    });
  }

  /** @param {string} reason */
  #fail(reason) {
    for (const call of this.#waiting.splice(0)) call.reject(new Error(reason));
  }

  /**
   * @template {keyof Calls} Name
   * @param {Name} call
   * @param {Calls[Name][0]} given
   * @param {ArrayBuffer[]} contents Those of dropped files.
   * @returns {Promise<Answer<Calls[Name][1]>>}
   */
  async ask(call, given, contents = []) {
    const worker = await this.#worker;
    const ticket = URL.createObjectURL(new Blob(["go on"]));
    /** @type {ToWorker} */
    const message = { request: JSON.stringify({ call, arguments: given }), contents, ticket };
    worker.postMessage(message, contents);
    /** @type {Promise<Answer<never>>} */
    const answer = new Promise((resolve, reject) => this.#waiting.push({ resolve, reject, ticket }));
    return answer.finally(() => URL.revokeObjectURL(ticket));
  }

  cancel() {
    for (const call of this.#waiting) URL.revokeObjectURL(call.ticket);
  }
}
