// What passes between the page and its worker. worker.py and view.py make these records.

export interface State {
  files: string[];
  sheets: string[];
  checks: string;
  has_orders: boolean;
  has_placed: boolean;
  is_saved: boolean;
  would_lose_work: boolean;
  templates: Record<string, string>;
}

export interface Reply {
  message: string;
  show: string;
  downloads: string[];
}

export interface Query {
  sheet: string;
  page: number;
  find: string;
  sort: number | null;
  descending: boolean;
}

export interface Chart {
  title: string;
  box: string;
  shapes: { tag: string; attributes: Record<string, string | number>; text: string }[];
}

export interface Cell {
  column: number;
  text: string;
  style: number;
  kind: "text" | "long" | "prose" | "number" | "date";
  columns: number;
  rows: number;
  label: string;
  choices: number | null;
  explains: boolean;
  chart: Chart | null;
}

export interface Row {
  row: number;
  cells: Cell[];
}

export interface View {
  sheet: string;
  heading: string[];
  widths: number[];
  header: Row | null;
  rows: Row[];
  styles: Record<string, string>[];
  choices: string[][];
  page: number;
  pages: number;
  extent: string;
}

export interface Changes {
  heading: string[];
  cells: [row: number, column: number, text: string][];
}

export type PlainButton =
  "start_again" | "example" | "order" | "backtest" | "save" | "save_purchase_orders" | "save_buy_list" | "save_example";

export interface Buttons extends Record<PlainButton, object> {
  add: { names: string[] };
  check_room: { size: number };
  remove: { name: string };
  new_template: { name: string };
  place: { supplier: string | null };
}

/** Each call's arguments, and its result. */
export type Calls = { [Name in keyof Buttons]: [Buttons[Name], Reply] } & {
  view: [Query, View];
  why: [{ sheet: string; row: number }, View];
  type: [{ sheet: string; row: number; column: number; text: string; in_view: number[] }, Changes];
  parties: [object, [name: string, label: string][]];
};

export interface Answer<Result> {
  result?: Result;
  error?: string;
  state: State;
  downloads: Uint8Array<ArrayBuffer>[];
}

export type Assets = Record<string, ArrayBuffer>;
/** A request is cancelled by revoking its `ticket`, a blob's address. */
export type ToWorker = { assets: Assets } | { request: string; contents: ArrayBuffer[]; ticket: string };
export type FromWorker =
  { stage: string } | { answer: string; downloads: Uint8Array<ArrayBuffer>[] } | { failure: string };
