// Joins the page's controls to the worker. Every decision, figure and message about stock is Python's.

/** @import { Answer, Buttons, Calls, PlainButton, Query, State } from "./messages" */

import { Engine } from "./engine.js";
import { cellAt, drawSheet, make, moveInColumn, placeOf, showChanges } from "./sheet.js";

const FIND_PAUSE_MS = 200;
const REFUSAL_HOLDS_MS = 700;
const DOWNLOAD_KEPT_MS = 60_000;
/** @type {PlainButton[]} */
const PLAIN = ["example", "order", "backtest", "save", "save_purchase_orders", "save_buy_list", "save_example"];

/** @param {string} id */
const part = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
const sheet = part("sheet");
const find = /** @type {HTMLInputElement} */ (part("find"));
const picker = /** @type {HTMLInputElement} */ (part("picker"));
const options = /** @type {HTMLSelectElement} */ (part("options"));
const question = /** @type {HTMLDialogElement} */ (part("question"));
const why = /** @type {HTMLDialogElement} */ (part("why"));

const engine = new Engine(JSON.parse(part("assets").textContent), (stage) => part("stage").replaceChildren(stage));
/** @type {State | undefined} */
let state;
/** @type {Query} */
let query = { sheet: "", page: 0, find: "", sort: null, descending: false };
let isBusy = false;
/** Whether what is being typed was kept. A button waits for that, so as not to act on a figure that was refused. */
let typing = Promise.resolve(true);

/** @param {string} message @param {string} error */
function say(message, error = "") {
  part("message").textContent = message;
  part("error").textContent = error;
}

/** @param {State} now */
function showState(now) {
  const hasNewFiles = String(now.files) !== String(state?.files);
  const isEmpty = !now.files.length && !now.sheets.length;
  if (now.checks !== state?.checks) part("checks").textContent = now.checks;
  state = now;
  part("welcome").hidden = !isEmpty;
  part("start_again").hidden = isEmpty;
  part("book").hidden = !now.sheets.length;
  part("order").hidden = !now.files.length;
  for (const id of ["place", "saving", "backtest"]) part(id).hidden = !now.has_orders;
  part("save_purchase_orders").hidden = !now.has_placed;
  part("save").classList.toggle("due", !now.is_saved);
  if (!hasNewFiles) return;
  const remover = (/** @type {string} */ name) =>
    make("button", { ariaLabel: `Remove ${name}`, onclick: () => press("remove", { name }) }, "×");
  part("files").replaceChildren(...now.files.map((name) => make("li", {}, name, remover(name))));
}

/**
 * A failure is shown, and leaves the answer with no result.
 * @template {keyof Calls} Name
 * @param {Name} call @param {Calls[Name][0]} given @param {ArrayBuffer[]} contents
 * @returns {Promise<Partial<Answer<Calls[Name][1]>>>}
 */
async function ask(call, given, contents = []) {
  try {
    const answer = await engine.ask(call, given, contents);
    showState(answer.state);
    if (answer.error) say("", answer.error);
    return answer;
  } catch (error) {
    const advice = state ? "Its files may be too large for this browser." : "It needs a recent browser.";
    say("", `xlstock has stopped (${error}). ${advice} Reload the page.`);
    return {};
  }
}

/** @param {Partial<Query>} change */
async function showSheet(change) {
  const names = state?.sheets ?? [];
  const name = [change.sheet, query.sheet, names[0]].find((each) => each && names.includes(each));
  if (!name) return;
  const start = name === query.sheet ? query : { sheet: name, page: 0, find: "", sort: null, descending: false };
  const asked = { ...start, ...change, sheet: name };
  query = asked;
  const view = (await ask("view", asked)).result;
  if (!view || query !== asked) return;
  query.page = view.page;
  const hadFocus = part("tabs").contains(document.activeElement);
  const tabs = names.map((each) =>
    make("button", { role: "tab", ariaSelected: String(each === name), tabIndex: each === name ? 0 : -1 }, each),
  );
  part("tabs").replaceChildren(...tabs);
  if (hadFocus) tabs[names.indexOf(name)].focus();
  if (document.activeElement !== find) find.value = query.find;
  find.hidden = !view.header;
  part("extent").textContent = view.pages > 1 || query.find ? view.extent : "";
  part("previous").hidden = part("next").hidden = view.pages === 1;
  part("previous").ariaDisabled = String(view.page === 0);
  part("next").ariaDisabled = String(view.page === view.pages - 1);
  sheet.ariaLabel = sheet.dataset.sheet = name;
  drawSheet(sheet, view, query);
  part("hint").hidden = !sheet.querySelector("td button");
}

/** @param {string} name @param {Uint8Array<ArrayBuffer>} data */
function handOver(name, data) {
  const href = URL.createObjectURL(new Blob([data], { type: "application/octet-stream" }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_KEPT_MS);
}

/** Shows the progress, and takes no other work meanwhile.
 * @param {() => Promise<unknown>} work */
async function busyWith(work) {
  if (isBusy) return;
  const from = document.activeElement;
  /** @param {boolean} busy */
  const mark = (busy) => {
    isBusy = part("book").inert = busy;
    part("working").hidden = part("cancel").hidden = !busy;
    document.body.ariaBusy = String(busy);
  };
  mark(true);
  if (state) part("stage").textContent = "Working";
  try {
    if (await typing) await work();
  } finally {
    mark(false);
    const stays = from instanceof HTMLElement && from !== document.body && from.offsetParent;
    if (document.activeElement !== from) (stays ? from : sheet).focus();
  }
}

/**
 * @template {keyof Buttons} Name
 * @param {Name} call @param {Calls[Name][0]} given @param {ArrayBuffer[]} contents
 */
async function run(call, given, contents = []) {
  const { result: reply, downloads = [] } = await ask(call, given, contents);
  if (reply) say(reply.message);
  for (const [place, data] of downloads.entries()) handOver(reply?.downloads[place] ?? "", data);
  if (!downloads.length || reply?.show) await showSheet({ sheet: reply?.show });
}

/** @template {keyof Buttons} Name @param {Name} call @param {Calls[Name][0]} given */
const press = (call, given) => busyWith(() => run(call, given));

/** @param {File[]} files */
async function add(files) {
  if (!files.length) return;
  if (isBusy) return say("", "Those files were not added, since xlstock was busy. Drop them again.");
  await busyWith(async () => {
    if (!(await ask("check_room", { size: files.reduce((sum, file) => sum + file.size, 0) })).result) return;
    const contents = await Promise.all(files.map((file) => file.arrayBuffer())).catch(() => null);
    if (!contents) return say("", "Those could not be read. Drop the files themselves, and not their folder.");
    await run("add", { names: files.map((file) => file.name) }, contents);
    part("order").focus();
  });
}

/** Gives the value that was chosen, or null for Go back.
 * @param {string} text @param {string} verb @param {[string, string][]} choices @returns {Promise<string | null>} */
function choose(text, verb, choices = []) {
  part("asked").textContent = text;
  part("agree").textContent = verb;
  options.replaceChildren(...choices.map(([value, label]) => new Option(label, value)));
  options.hidden = !choices.length;
  question.returnValue = "";
  question.showModal();
  return new Promise((resolve) => {
    question.onclose = () => resolve(question.returnValue ? options.value : null);
  });
}

/** @param {HTMLInputElement | HTMLSelectElement} control */
async function keep(control) {
  const { row, column } = placeOf(control);
  const name = sheet.dataset.sheet ?? "";
  const inView = [...sheet.querySelectorAll("tbody tr")].map((line) => placeOf(line).row);
  const typed = control.value;
  const { result: changes } = await ask("type", { sheet: name, row, column, text: typed, in_view: inView });
  if (!changes) {
    control.value = control.dataset.kept ?? "";
    return false;
  }
  part("error").textContent = "";
  if (!control.isConnected) return true;
  showChanges(sheet, changes);
  control.dataset.kept = changes.cells.find((cell) => cell[0] === row && cell[1] === column)?.[2];
  if (control.value === typed) control.value = control.dataset.kept ?? "";
  return true;
}

/** @param {HTMLButtonElement} button In the header, or an article's. */
async function sortOrExplain(button) {
  const { row, column } = placeOf(button);
  if (button.closest("th")) {
    await showSheet({ page: 0, sort: column, descending: query.sort === column && !query.descending });
    return cellAt(sheet, row, column)?.querySelector("button")?.focus();
  }
  await busyWith(async () => {
    const view = (await ask("why", { sheet: query.sheet, row })).result;
    if (view) drawSheet(part("explanation"), view);
    else part("explanation").replaceChildren();
  });
  if (part("explanation").hasChildNodes()) why.showModal();
}

for (const id of PLAIN) part(id).onclick = () => press(id, {});
part("choose").onclick = () => picker.click();
picker.onchange = () => add([...(picker.files ?? [])]).finally(() => Object.assign(picker, { value: "" }));
part("place").onclick = async () => {
  const parties = !isBusy && (await typing) && (await ask("parties", {})).result;
  const text = "Whose lines are to be numbered and remembered as ordered? Nothing is sent to anyone.";
  const party = parties ? await choose(text, "Place them", parties) : null;
  if (party !== null) press("place", { supplier: party || null });
};
part("templates").onclick = async () => {
  await ready;
  const name = await choose("Which decision is it for?", "Download", Object.entries(state?.templates ?? {}));
  if (name) press("new_template", { name });
};
part("start_again").onclick = async () => {
  const text = "What you have typed and placed is in no workbook yet, and will be lost.";
  if (!state?.would_lose_work || (await choose(text, "Lose it")) !== null) press("start_again", {});
};
part("cancel").onclick = () => {
  part("stage").textContent = "Stopping";
  engine.cancel();
};
part("agree").onclick = () => question.close("agreed");
for (const dialog of [question, why]) dialog.querySelector(".close")?.addEventListener("click", () => dialog.close());

part("tabs").onclick = ({ target }) => {
  if (target instanceof HTMLButtonElement) showSheet({ sheet: target.textContent });
};
part("tabs").onkeydown = ({ key }) => {
  const names = state?.sheets ?? [];
  const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
  if (step) showSheet({ sheet: names.at((names.indexOf(query.sheet) + step) % names.length) });
};
part("previous").onclick = () => showSheet({ page: query.page - 1 });
part("next").onclick = () => showSheet({ page: query.page + 1 });
find.oninput = () => {
  const typed = find.value;
  setTimeout(() => find.value === typed && showSheet({ page: 0, find: typed }), FIND_PAUSE_MS);
};

sheet.onkeydown = (event) => {
  if (event.key !== "Escape") return moveInColumn(event);
  // Tab would have to pass every cell to get back to the buttons.
  if (event.target instanceof HTMLInputElement) event.target.value = event.target.dataset.kept ?? "";
  part("choose").focus();
};
// As in a spreadsheet, typing replaces a figure. A second click goes into it.
sheet.addEventListener("focusin", ({ target }) => {
  if (target instanceof HTMLInputElement) target.select();
});
sheet.onclick = ({ target }) => {
  if (target instanceof HTMLButtonElement) sortOrExplain(target);
};
sheet.onchange = ({ target }) => {
  if (!(target instanceof HTMLInputElement || target instanceof HTMLSelectElement)) return;
  const kept = Promise.all([typing, keep(target)]).then((each) => each.every(Boolean));
  typing = kept;
  // A refusal holds back only a press that follows before it can have been read.
  const release = () => {
    if (typing === kept) typing = Promise.resolve(true);
  };
  kept.then(() => setTimeout(release, REFUSAL_HOLDS_MS));
};

document.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add("dropping");
};
document.ondragleave = () => document.body.classList.remove("dropping");
document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("dropping");
  add([...(event.dataTransfer?.files ?? [])]);
};
document.onkeydown = ({ key }) => {
  if (key === "Escape" && isBusy) part("cancel").click();
};
window.onbeforeunload = (event) => {
  if (state?.would_lose_work) event.preventDefault();
};

// Whatever is pressed or dropped meanwhile waits its turn.
const ready = ask("check_room", { size: 0 }).then(() => {
  part("working").hidden = !isBusy;
  document.body.dataset.ready = String(Boolean(state));
});
