// The controls of the replay.

import { all, brief, one } from "./dom.js";
import { makeStage } from "./stage.js";

/** @typedef {import("./stage.js").Recording} Replay */

/** How long the replay takes from start to end, at its usual speed. */
const PLAY_MILLISECONDS = 30_000;

/**
 * Lists each state, place and transition in a menu.
 * @param {HTMLSelectElement} menu
 * @param {Replay} recording
 * @returns {(() => number[])[]} For each option, the times at which it is entered, gains tokens or fires.
 */
function listEntries(menu, { changes, firings }) {
  return all(document, "[data-panel]", HTMLElement).flatMap((figure, panel) => {
    const title = one(figure, "figcaption", HTMLElement).firstChild?.textContent?.trim();
    const states = all(figure, "[data-key]", HTMLElement).map((item) => {
      menu.add(new Option(`${title}: ${item.firstChild?.textContent}`));
      return () =>
        changes
          .filter((change) => change[1] === panel && change[2] === Number(item.dataset.key))
          .filter((change, at, own) => change[3] > (own[at - 1]?.[3] ?? 0))
          .map(([time]) => time);
    });
    const transitions = all(figure, ".transitions li", HTMLElement).map((item, index) => {
      menu.add(new Option(`${title}: ${item.textContent} fires`));
      return () => firings.filter((firing) => firing[1] === panel && firing[2] === index).map(([time]) => time);
    });
    return states.concat(transitions);
  });
}

/** @param {Replay} recording */
function makeReplay(recording) {
  const { start, end, changes, firings, levels } = recording;
  const instants = [...changes, ...firings, ...levels].map(([time]) => time).toSorted((a, b) => a - b);
  const [play, back, ahead, averages, more, entry] = all(document, "#controls button", HTMLButtonElement);
  const [slider, wanted] = all(document, "#controls input", HTMLInputElement);
  const [speed, menu] = all(document, "#controls select", HTMLSelectElement);
  const [clock, status] = all(document, "#controls output", HTMLOutputElement);
  const [stage, entries] = [makeStage(recording), listEntries(menu, recording)];
  let shown = /** @type {number | undefined} */ (undefined);
  let animation = 0;
  const now = () => shown ?? start;

  /** @param {number | undefined} time */
  const show = (time) => {
    shown = time;
    slider.valueAsNumber = end > start ? ((now() - start) / (end - start)) * Number(slider.max) : 0;
    clock.value = time === undefined ? "" : `time ${brief(time)}`;
    slider.ariaValueText = `time ${brief(now())}`;
    averages.ariaPressed = String(time === undefined);
    status.value = "";
    stage(time);
  };
  /** @param {number | undefined} time */
  const stopAt = (time) => {
    cancelAnimationFrame(animation);
    animation = 0;
    play.textContent = "Play";
    show(time);
  };
  const run = () => {
    let last = performance.now();
    shown = now() < end ? now() : start;
    const tick = () => {
      const passed = performance.now() - last;
      last += passed;
      const time = now() + (passed / PLAY_MILLISECONDS) * Number(speed.value) * (end - start);
      if (time >= end) return stopAt(end);
      animation = requestAnimationFrame(tick);
      return show(time);
    };
    play.textContent = "Pause";
    tick();
  };

  play.addEventListener("click", () => (animation ? stopAt(now()) : run()));
  back.addEventListener("click", () => stopAt(instants.findLast((time) => time < now()) ?? start));
  ahead.addEventListener("click", () => stopAt(instants.find((time) => time > now()) ?? end));
  averages.addEventListener("click", () => stopAt(shown === undefined ? start : undefined));
  more.addEventListener("click", () => (more.ariaExpanded = String(more.ariaExpanded !== "true")));
  slider.addEventListener("input", () => {
    const share = slider.valueAsNumber / Number(slider.max);
    stopAt(share === 1 ? end : start + share * (end - start));
  });
  wanted.addEventListener("change", () => {
    const time = wanted.valueAsNumber;
    if (Number.isNaN(time)) return;
    stopAt(Math.max(start, Math.min(time, end)));
    if (time !== shown) status.value = `The replay covers only time ${brief(start)} to ${brief(end)}.`;
  });
  entry.addEventListener("click", () => {
    const next = entries[menu.selectedIndex]().find((time) => time > now());
    stopAt(next ?? shown);
    if (next === undefined) status.value = "The replay has no later one.";
  });
  // A browser that comes back to the page may put the slider where it last was.
  addEventListener("pageshow", () => stopAt(shown));
  one(document, "#controls", HTMLElement).hidden = false;
  one(document, "#entries", HTMLElement).hidden = entries.length === 0;
  back.hidden = ahead.hidden = instants.length === 0;
  show(undefined);
}

const data = document.querySelector("#recording")?.textContent;
if (data) makeReplay(JSON.parse(data));
