/**
 * @typedef {[time: number, panel: number, key: number, value: number]} Change
 * @typedef {[time: number, spaces: number[][][]]} Frame For each space and colour, the x and y of each dot.
 * @typedef {{end: number, changes: Change[], frames: Frame[]}} Recording
 */

/** How long the replay takes from start to end. */
const PLAY_MILLISECONDS = 30_000;

/**
 * @template {Element} T
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {new () => T} type
 * @returns {T[]}
 */
function all(parent, selector, type) {
  return [...parent.querySelectorAll(selector)].flatMap((element) => (element instanceof type ? [element] : []));
}

/**
 * @template {Element} T
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {new () => T} type
 * @returns {T}
 */
function one(parent, selector, type) {
  const element = parent.querySelector(selector);
  if (element instanceof type) return element;
  throw new Error(`the report has no ${selector}`);
}

/**
 * Numbers come before text, and what is not defined comes last in either direction.
 * @param {HTMLTableCellElement} cell
 * @returns {{rank: number, number: number, text: string}}
 */
function sortKey(cell) {
  const text = cell.dataset.value ?? cell.textContent ?? "";
  const number = text.trim() === "" ? NaN : Number(text);
  if (!Number.isNaN(number)) return { rank: 0, number, text: "" };
  return { rank: cell.tagName === "TD" ? 2 : 1, number: 0, text };
}

/** @param {HTMLTableElement} table */
function makeSortable(table) {
  const headings = all(table, "thead th", HTMLTableCellElement);
  const body = one(table, "tbody", HTMLTableSectionElement);
  const collator = new Intl.Collator("en", { numeric: true });
  for (const heading of headings) {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    button.addEventListener("click", () => {
      const sign = heading.ariaSort === "ascending" ? -1 : 1;
      for (const other of headings) other.ariaSort = null;
      heading.ariaSort = sign > 0 ? "ascending" : "descending";
      const rows = [...body.rows].map((row) => ({ row, key: sortKey(row.cells[heading.cellIndex]) }));
      rows.sort(({ key: a }, { key: b }) => {
        if (a.rank === 2 || b.rank === 2) return a.rank - b.rank;
        return sign * (a.rank - b.rank || a.number - b.number || collator.compare(a.text, b.text));
      });
      body.append(...rows.map(({ row }) => row));
    });
  }
}

/**
 * A diagram, which shows the value of each key at one time, or else its averages.
 * @param {HTMLElement} figure
 * @returns {(values: number[] | undefined) => void}
 */
function makePanel(figure) {
  const mode = figure.dataset.panel;
  const nodes = all(figure, "[data-node]", SVGElement);
  const remark = one(figure, "figcaption small", HTMLElement);
  const keys = all(figure, "[data-key]", HTMLElement).map((item) => {
    const node = nodes.findLast((it) => it.dataset.node === item.firstChild?.textContent);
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

/** @param {number} time */
function brief(time) {
  return String(Number(time.toPrecision(6)));
}

/**
 * @param {HTMLElement} figure
 * @param {number} time
 * @param {number[][]} layers
 */
function drawSpace(figure, time, layers) {
  one(figure, "figcaption", HTMLElement).textContent = `time ${brief(time)}`;
  all(figure, ".dots", SVGElement).forEach((path, colour) => {
    path.setAttribute("d", layers[colour].map((at, index) => (index % 2 ? ` ${at}h0` : `M${at}`)).join(""));
  });
}

/**
 * Puts the cursor at a time, and moves the strip so that the cursor is in view.
 * @param {SVGElement} strip
 * @param {number | undefined} time
 */
function moveTimeline(strip, time) {
  const [end, length, view] = ["end", "length", "view"].map((name) => Number(strip.dataset[name]));
  const at = time ? Math.min(time / end, 1) * length : 0;
  const { style } = one(strip, ".cursor", SVGElement);
  style.visibility = time !== undefined && time <= end ? "visible" : "hidden";
  style.translate = `${at}px`;
  strip.style.translate = `${-Math.max(0, Math.min(at - view / 2, length - view))}px`;
}

/**
 * @param {Recording} recording
 * @returns {(time: number | undefined) => void} Shows the model at a time, or else over the whole run.
 */
function makeStage({ changes, frames }) {
  const panels = all(document, "[data-panel]", HTMLElement).map(makePanel);
  const spaces = all(document, "[data-space]", HTMLElement);
  const strips = all(document, ".timeline g", SVGElement);
  for (const space of spaces) space.hidden = false;
  return (time) => {
    const now = time ?? 0;
    const values = panels.map(() => /** @type {number[]} */ ([]));
    for (const [when, panel, key, value] of changes) {
      if (when > now) break;
      values[panel][key] = value;
    }
    panels.forEach((show, index) => show(time === undefined ? undefined : values[index]));
    const frame = frames.findLast(([when]) => when <= now);
    if (frame) spaces.forEach((space, index) => drawSpace(space, frame[0], frame[1][index]));
    for (const strip of strips) moveTimeline(strip, time);
  };
}

/** @param {Recording} recording */
function makeReplay(recording) {
  const { end, changes, frames } = recording;
  const instants = [...changes, ...frames].map(([time]) => time).toSorted((a, b) => a - b);
  const [play, back, ahead, averages] = all(document, "#controls button", HTMLButtonElement);
  const slider = one(document, "#slider", HTMLInputElement);
  const clock = one(document, "#clock", HTMLOutputElement);
  const stage = makeStage(recording);
  let now = 0;
  let animation = 0;

  /** @param {number | undefined} time */
  const show = (time) => {
    now = time ?? 0;
    slider.valueAsNumber = end > 0 ? (now / end) * Number(slider.max) : 0;
    clock.value = time === undefined ? "" : `time ${brief(time)}`;
    slider.ariaValueText = `time ${brief(now)}`;
    averages.ariaPressed = String(time === undefined);
    stage(time);
  };
  /** @param {number | undefined} time */
  const stopAt = (time) => {
    cancelAnimationFrame(animation);
    animation = 0;
    play.textContent = "Play";
    show(time);
  };
  const start = () => {
    const [from, started] = [now < end ? now : 0, performance.now()];
    const tick = () => {
      const time = from + ((performance.now() - started) / PLAY_MILLISECONDS) * end;
      if (time >= end) return stopAt(end);
      animation = requestAnimationFrame(tick);
      return show(time);
    };
    play.textContent = "Pause";
    tick();
  };

  play.addEventListener("click", () => (animation ? stopAt(now) : start()));
  back.addEventListener("click", () => stopAt(instants.findLast((time) => time < now) ?? 0));
  ahead.addEventListener("click", () => stopAt(instants.find((time) => time > now) ?? end));
  averages.addEventListener("click", () => stopAt(averages.ariaPressed === "true" ? 0 : undefined));
  slider.addEventListener("input", () => stopAt((slider.valueAsNumber / Number(slider.max)) * end));
  one(document, "#controls", HTMLElement).hidden = false;
  back.hidden = ahead.hidden = instants.length === 0;
}

all(document, "table.sortable", HTMLTableElement).forEach(makeSortable);
const data = document.querySelector("#recording")?.textContent;
if (data) makeReplay(JSON.parse(data));
