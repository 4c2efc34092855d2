// Shows the model as it was at one time.

import { all, brief, one } from "./dom.js";
import { addCursor } from "./plots.js";

/**
 * @typedef {[time: number, panel: number, key: number, value: number]} Change The key of a line is one of its gauges.
 * @typedef {[time: number, panel: number, transition: number]} Firing
 * @typedef {{start: number, end: number, changes: Change[], firings: Firing[], levels: Change[], dots: number[][]}} Recording
 * @typedef {(time: number | undefined) => void} Show Shows something at a time, or else over the whole run.
 */

/** The dots' times are whole numbers of this share of the replay. */
const TICKS = 1e7;
/** The gauge of a line that has its capacity. */
const CAPACITY = 3;

/**
 * The value of each key of each panel.
 * @param {Change[]} changes
 * @param {number} time
 */
function valuesAt(changes, time) {
  const values = /** @type {number[][]} */ ([]);
  for (const [when, panel, key, value] of changes) {
    if (when > time) break;
    (values[panel] ??= [])[key] = value;
  }
  return values;
}

/**
 * @param {HTMLElement} figure
 * @param {string | null | undefined} name
 */
function nodeOf(figure, name) {
  return all(figure, "[data-node]", SVGElement).findLast((node) => node.dataset.node === name);
}

/**
 * A diagram, which shows the value of each key at one time, or else its averages.
 * @param {HTMLElement} figure
 * @returns {(values: number[] | undefined) => void}
 */
function makePanel(figure) {
  const mode = figure.dataset.panel;
  const remark = one(figure, "figcaption small", HTMLElement);
  const keys = all(figure, "[data-key]", HTMLElement).map((item) => {
    const node = nodeOf(figure, item.firstChild?.textContent);
    const reading = one(item, "dd", HTMLElement);
    const tokens = node?.querySelector("[data-tokens]");
    return { index: Number(item.dataset.key), node, reading, tokens, mean: reading.textContent, first: tokens?.textContent };
  });
  return (values) => {
    remark.hidden = values !== undefined;
    const most = Math.max(1, ...keys.map(({ index }) => values?.[index] ?? 0));
    for (const { index, node, reading, tokens, mean, first } of keys) {
      const value = values?.[index] ?? 0;
      const heat = mode === "crowd" ? value / most : Math.min(value, 1);
      const text = mode === "states" ? ["–", "active"][value] : String(value);
      node?.style.setProperty("--scaena-heat", values ? String(heat) : "");
      reading.textContent = values ? text : mean;
      if (tokens) tokens.textContent = values ? String(value || "") : (first ?? "");
    }
  };
}

/**
 * Marks the transitions of a net that fired at the last instant at which any did.
 * @param {HTMLElement} figure
 * @param {Firing[]} firings
 * @returns {Show}
 */
function makeFirings(figure, firings) {
  const names = all(figure, ".transitions li", HTMLElement).map((item) => item.textContent);
  const nodes = names.map((name) => nodeOf(figure, name));
  const caption = figure.querySelector(".fired");
  return (time) => {
    const last = firings.findLast(([when]) => time !== undefined && when <= time)?.[0];
    const fired = new Set(firings.filter(([when]) => when === last).map((firing) => firing[2]));
    nodes.forEach((node, index) => node?.classList.toggle("has-fired", fired.has(index)));
    const list = [...fired].map((index) => names[index]).join(", ");
    if (caption) caption.textContent = last === undefined ? "" : `Fired at time ${brief(last)}: ${list}`;
  };
}

/**
 * @param {HTMLElement} row
 * @returns {(values: number[] | undefined) => void}
 */
function makeMeter(row) {
  const cells = all(row, "[data-gauge]", HTMLElement).map((cell) => ({ cell, mean: cell.textContent, style: cell.style.cssText }));
  return (values) => {
    for (const { cell, mean, style } of cells) {
      const value = values?.[Number(cell.dataset.gauge)] ?? 0;
      const capacity = cell.dataset.gauge === "0" ? values?.[CAPACITY] : undefined;
      cell.textContent = values ? brief(value) + (capacity === undefined ? "" : ` of ${brief(capacity)}`) : mean;
      cell.style.cssText = values ? `--share:${value / Number(cell.dataset.full)}` : style;
    }
  };
}

/**
 * @param {HTMLElement} figure
 * @param {number[]} changes For each, the ticks since the last, a dot, and its x, y and colour.
 * @param {Recording} recording
 * @returns {Show}
 */
function makeSpace(figure, changes, { start, end }) {
  const paths = all(figure, ".dots", SVGElement);
  figure.hidden = false;
  return (time = start) => {
    const limit = end > start ? ((time - start) / (end - start)) * TICKS : 0;
    const latest = /** @type {number[]} */ ([]);
    for (let at = 0, tick = 0; at < changes.length && (tick += changes[at]) <= limit; at += 5) latest[changes[at + 1]] = at;
    const layers = paths.map(() => /** @type {string[]} */ ([]));
    latest.forEach((at) => layers[changes[at + 4]]?.push(`M${changes[at + 2]} ${changes[at + 3]}h0`));
    paths.forEach((path, colour) => path.setAttribute("d", layers[colour].join("")));
    one(figure, "figcaption", HTMLElement).textContent = `time ${brief(time)}`;
  };
}

/**
 * Puts the cursor at a time, and moves the strip so that the cursor is in view.
 * @param {SVGElement} strip
 * @returns {Show}
 */
function makeTimeline(strip) {
  const [start, end, length, view] = ["start", "end", "length", "view"].map((name) => Number(strip.dataset[name]));
  const { style } = one(strip, ".cursor", SVGElement);
  return (time) => {
    const at = time !== undefined && time > start ? Math.min((time - start) / (end - start), 1) * length : 0;
    style.visibility = time !== undefined && time <= end ? "visible" : "hidden";
    style.translate = `${at}px`;
    strip.style.translate = `${-Math.max(0, Math.min(at - view / 2, length - view))}px`;
  };
}

/**
 * @param {Change[]} changes
 * @param {((values: number[] | undefined) => void)[]} parts
 * @returns {Show}
 */
function following(changes, parts) {
  return (time) => {
    const values = time === undefined ? undefined : valuesAt(changes, time);
    parts.forEach((show, index) => show(values && (values[index] ?? [])));
  };
}

/**
 * @param {Recording} recording
 * @returns {Show}
 */
export function makeStage(recording) {
  const panels = all(document, "[data-panel]", HTMLElement);
  const parts = [
    following(recording.changes, panels.map(makePanel)),
    following(recording.levels, all(document, "[data-meter]", HTMLElement).map(makeMeter)),
    ...panels.map((panel, index) => makeFirings(panel, recording.firings.filter((firing) => firing[1] === index))),
    ...all(document, "[data-space]", HTMLElement).map((space, index) => makeSpace(space, recording.dots[index], recording)),
    ...all(document, ".timeline g", SVGElement).map(makeTimeline),
    ...all(document, '.plot:not([data-x="plain"])', SVGSVGElement).map(addCursor),
  ];
  return (time) => parts.forEach((show) => show(time));
}
