// What the other scripts have in common.

/**
 * @template {Element} T
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {new () => T} type
 * @returns {T[]}
 */
export function all(parent, selector, type) {
  return [...parent.querySelectorAll(selector)].flatMap((element) => (element instanceof type ? [element] : []));
}

/**
 * @template {Element} T
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {new () => T} type
 * @returns {T}
 */
export function one(parent, selector, type) {
  const element = parent.querySelector(selector);
  if (element instanceof type) return element;
  throw new Error(`the report has no ${selector}`);
}

/** @param {number} value */
export function brief(value) {
  return String(Number(value.toPrecision(Math.abs(value) < 1e5 ? 6 : 9)));
}

/**
 * Adds a line of text under a picture, which screen readers announce.
 * @param {Element} picture
 */
export function addReading(picture) {
  const reading = document.createElement("output");
  reading.className = "reading";
  picture.closest("figure")?.append(reading);
  return reading;
}
