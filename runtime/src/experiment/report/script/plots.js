// Reads plots and the timeline out under a pointer, a tap or the keyboard.

import { addReading, all, brief, one } from "./dom.js";

/**
 * @typedef {{x: number, y: number, text: string}} Mark Its place is in the picture's own units.
 * @typedef {{marks: Mark[], hasSteps: boolean}} Curve
 */

/** @param {SVGSVGElement} plot */
function axesOf(plot) {
  const [left, right, low, high, bottom, top, least, most] = (plot.dataset.axes ?? "").split(" ").map(Number);
  return {
    low,
    high,
    top,
    bottom,
    /** @param {number} x */
    across: (x) => left + ((x - low) / (high - low)) * (right - left),
    /** @param {number} y */
    up: (y) => bottom + ((y - least) / (most - least)) * (top - bottom),
  };
}

/**
 * @param {SVGSVGElement} plot
 * @param {string} tag
 * @param {string} className
 */
function addMark(plot, tag, className) {
  const mark = plot.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  mark.setAttribute("class", className);
  return mark;
}

/**
 * @param {SVGSVGElement} plot
 * @returns {Curve[]}
 */
function curvesOf(plot) {
  const { high, across, up } = axesOf(plot);
  /** @param {number} x */
  const nameOfX = (x) => {
    if (plot.dataset.x !== "day") return `${plot.dataset.x === "plain" ? "at" : "time"} ${brief(x)}`;
    return new Date(Math.round((x / high) * 1440) * 60_000).toISOString().slice(11, 16);
  };
  const lines = all(plot, "[data-values]", SVGElement).map(({ dataset: { name, values, steps } }) => ({
    hasSteps: steps !== undefined,
    marks: (values?.match(/\S+/g) ?? []).map((point) => {
      const [x, y, half] = point.split(",").map(Number);
      const value = half === undefined ? brief(y) : `${Number(y.toPrecision(4))} ± ${Number(half.toPrecision(2))}`;
      return { x: across(x), y: up(y), text: `${name ? `${name}, ` : ""}${nameOfX(x)}: ${value}` };
    }),
  }));
  const estimates = /** @type {Map<string, Curve>} */ (new Map());
  for (const estimate of all(plot, ".estimate", SVGElement)) {
    const { cx, cy } = one(estimate, "circle", SVGCircleElement);
    const curve = estimates.get(estimate.classList.value) ?? { marks: [], hasSteps: false };
    curve.marks.push({ x: cx.baseVal.value, y: cy.baseVal.value, text: estimate.textContent ?? "" });
    estimates.set(estimate.classList.value, curve);
  }
  return [...lines, ...estimates.values()].filter(({ marks }) => marks.length > 0);
}

/**
 * @param {number[]} distances
 * @returns {number} The index of the least.
 */
function nearest(distances) {
  return distances.indexOf(Math.min(...distances));
}

/**
 * The index of the mark that stands for a place along the axis.
 * @param {Curve} curve
 * @param {{x: number, y: number}} place
 */
function markAt({ marks, hasSteps }, { x, y }) {
  if (hasSteps) return Math.max(0, marks.findLastIndex((mark) => mark.x <= x));
  return nearest(marks.map((mark) => Math.abs(mark.x - x) + Math.abs(mark.y - y) / 1000));
}

/** @param {SVGSVGElement} plot */
function makeReadable(plot) {
  const [reading, ring] = [addReading(plot), addMark(plot, "circle", "ring")];
  let curves = /** @type {Curve[] | undefined} */ (undefined);
  let [line, index] = [0, -1];
  const show = () => {
    const mark = curves?.[line]?.marks[index];
    reading.value = mark?.text ?? "";
    for (const [name, value] of Object.entries({ cx: mark?.x, cy: mark?.y, r: mark && 4 })) ring.setAttribute(name, String(value ?? 0));
  };
  /** @param {PointerEvent} event */
  const point = (event) => {
    curves ??= curvesOf(plot);
    const place = new DOMPoint(event.clientX, event.clientY).matrixTransform(plot.getScreenCTM()?.inverse());
    const indices = curves.map((curve) => markAt(curve, place));
    line = nearest(
      curves.map(({ marks, hasSteps }, at) => Math.hypot(hasSteps ? 0 : marks[indices[at]].x - place.x, marks[indices[at]].y - place.y)),
    );
    index = indices[line];
    show();
  };
  plot.tabIndex = 0;
  plot.addEventListener("pointermove", point);
  plot.addEventListener("pointerdown", point);
  plot.addEventListener("keydown", (event) => {
    curves ??= curvesOf(plot);
    const { marks } = curves[line] ?? { marks: [] };
    const along = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: Infinity }[event.key];
    const turn = { ArrowUp: curves.length - 1, ArrowDown: 1 }[event.key];
    if (marks.length === 0 || (along ?? turn) === undefined) return;
    event.preventDefault();
    index = Math.max(0, Math.min(along ?? index, marks.length - 1));
    if (turn !== undefined) {
      line = (line + turn) % curves.length;
      index = markAt(curves[line], marks[index]);
    }
    show();
  });
}

/**
 * @param {SVGSVGElement} plot
 * @returns {(time: number | undefined) => void} Puts the replay's cursor at a time.
 */
export function addCursor(plot) {
  const [{ low, high, top, bottom, across }, cursor] = [axesOf(plot), addMark(plot, "path", "cursor")];
  return (time) => {
    const x = plot.dataset.x === "time" ? (time ?? NaN) : (time ?? NaN) % high;
    cursor.style.visibility = x >= low && x <= high ? "visible" : "hidden";
    if (time !== undefined) cursor.setAttribute("d", `M${across(x)} ${top}V${bottom}`);
  };
}

/**
 * Names the bar that is pointed at, and lights up all those of its holder.
 * @param {SVGSVGElement} timeline
 */
function makeTimelineReadable(timeline) {
  const [reading, bars] = [addReading(timeline), all(timeline, "rect", SVGRectElement)];
  const holders = bars.map((bar) => bar.textContent?.replace(/, [^,]*$/, ""));
  let chosen = -1;
  /** @param {number} index */
  const choose = (index) => {
    if (index === chosen) return;
    chosen = index;
    reading.value = bars[index]?.textContent ?? "";
    bars.forEach((bar, at) => bar.classList.toggle("chosen", holders[at] === holders[index]));
  };
  for (const type of ["pointermove", "pointerdown"]) {
    timeline.addEventListener(type, ({ target }) => target instanceof SVGRectElement && choose(bars.indexOf(target)));
  }
  timeline.parentElement?.addEventListener("keydown", (event) => {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    const frame = timeline.getBoundingClientRect();
    const inView = bars.filter((bar) => bar.getBoundingClientRect().right > frame.left && bar.getBoundingClientRect().left < frame.right);
    const next = inView.at((inView.indexOf(bars[chosen]) + step) % inView.length);
    if (next) choose(bars.indexOf(next));
  });
}

all(document, ".plot", SVGSVGElement).forEach(makeReadable);
all(document, ".timeline", SVGSVGElement).forEach(makeTimelineReadable);
