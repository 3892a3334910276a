// Draws a view of a sheet. Text only ever goes in as text, and never as markup.

/** @import { Cell, Changes, Chart, Query, Row, View } from "./messages" */

const SVG = "http://www.w3.org/2000/svg";
const EM_A_CHARACTER = 0.72;

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 */
export function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, properties);
  element.append(...children);
  return element;
}

/** @param {Chart} chart */
function drawChart(chart) {
  const svg = document.createElementNS(SVG, "svg");
  Object.assign(svg, { role: "img", ariaLabel: chart.title }).setAttribute("viewBox", chart.box);
  for (const { tag, attributes, text } of chart.shapes) {
    const shape = svg.appendChild(document.createElementNS(SVG, tag));
    for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, String(value));
    shape.textContent = text;
  }
  return svg;
}

/** @param {Cell} cell @param {View} view */
function drawControl(cell, view) {
  if (cell.choices === null) return make("input", { value: cell.text, ariaLabel: cell.label, autocomplete: "off" });
  const choices = [...new Set(["", ...view.choices[cell.choices], cell.text])];
  const options = choices.map((choice) => new Option(choice, choice, false, choice === cell.text));
  return make("select", { ariaLabel: cell.label }, ...options);
}

/** @param {Cell} cell @param {View} view */
function drawContent(cell, view) {
  if (cell.chart) return drawChart(cell.chart);
  if (cell.label) {
    const control = drawControl(cell, view);
    control.dataset.kept = cell.text;
    return control;
  }
  return cell.explains ? make("button", { type: "button", title: "Why this number?" }, cell.text) : cell.text;
}

/** @param {Row} row @param {View} view @param {Query | null} sorted For the header. */
function drawRow(row, view, sorted = null) {
  const line = make("tr");
  line.dataset.row = String(row.row);
  for (const cell of row.cells) {
    const place = line.appendChild(make(sorted ? "th" : "td", { colSpan: cell.columns, rowSpan: cell.rows }));
    place.dataset.column = String(cell.column);
    place.classList.add(cell.kind, ...(cell.label ? ["typed"] : []));
    for (const [name, value] of Object.entries(view.styles[cell.style])) place.style.setProperty(name, value);
    place.append(sorted ? make("button", { type: "button", title: "Sort" }, cell.text) : drawContent(cell, view));
    if (sorted?.sort === cell.column) place.ariaSort = sorted.descending ? "descending" : "ascending";
  }
  return line;
}

/** @param {HTMLElement} holder @param {View} view @param {Query | null} query */
export function drawSheet(holder, view, query = null) {
  const table = make("table", { className: view.header ? "list" : "form" });
  if (view.header) {
    table.createTHead().append(drawRow(view.header, view, query));
  } else {
    const total = view.widths.reduce((sum, width) => sum + width, 0);
    const columns = table.appendChild(make("colgroup"));
    for (const width of view.widths) columns.appendChild(make("col")).style.width = `${(100 * width) / total}%`;
    table.style.maxWidth = `${total * EM_A_CHARACTER}em`;
    table.style.minWidth = `${total * EM_A_CHARACTER * 0.75}em`;
  }
  table.createTBody().append(...view.rows.map((row) => drawRow(row, view)));
  const [title, sentence, remark] = view.heading;
  const heading = [
    make("h2", {}, title),
    make("p", { className: sentence?.startsWith("Old:") ? "sentence old" : "sentence" }, sentence),
    make("p", { className: "remark" }, remark),
  ];
  holder.replaceChildren(...(title ? heading : []), table);
  holder.scrollTop = 0;
}

/** The row and the column of the cell that an element is in.
 * @param {Element} element */
export function placeOf(element) {
  const cell = element.closest("td") ?? element.closest("th");
  return { row: Number(element.closest("tr")?.dataset.row), column: Number(cell?.dataset.column) };
}

/** @param {HTMLElement} holder @param {number} row @param {number} column */
export function cellAt(holder, row, column) {
  return holder.querySelector(`[data-row="${row}"] > [data-column="${column}"]`);
}

/** Without drawing the sheet again, which would lose the cursor and what is being typed in the next cell.
 * @param {HTMLElement} holder @param {Changes} changes */
export function showChanges(holder, changes) {
  holder.querySelector(".sentence")?.replaceChildren(changes.heading[1]);
  for (const [row, column, text] of changes.cells) {
    const cell = cellAt(holder, row, column);
    if (cell && !cell.firstElementChild) cell.textContent = text;
  }
}

/** Enter and the arrow keys go along a column, as in a spreadsheet.
 * @param {KeyboardEvent} event */
export function moveInColumn(event) {
  const from = event.target;
  const step = { Enter: event.shiftKey ? -1 : 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
  const isButton = from instanceof HTMLButtonElement && event.key !== "Enter";
  if (!step || event.isComposing || !(from instanceof HTMLInputElement || isButton)) return;
  const controls = [...(from.closest("tbody")?.querySelectorAll(`[data-column="${placeOf(from).column}"] > *`) ?? [])];
  const next = controls[controls.indexOf(from) + step];
  if (!(next instanceof HTMLElement)) return;
  event.preventDefault();
  next.focus();
}
