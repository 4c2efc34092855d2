// Writes the examples' reports and uses them in headless Chromium: the one on the PATH, or $CHROMIUM.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

/** @typedef {import("playwright-core").Page} Page */

const onPath = process.env.PATH?.split(delimiter).map((folder) => join(folder, "chromium"));
const executablePath = process.env.CHROMIUM ?? onPath?.find((path) => existsSync(path));
assert.ok(executablePath, "install chromium, or set CHROMIUM to a browser's path");
const browser = await chromium.launch({ executablePath });
const folder = mkdtempSync(join(tmpdir(), "scaena-"));

after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/**
 * Opens an example's report, and fails if using it logs an error or asks for any other file.
 * @param {string} example
 * @param {string} flags
 * @param {(page: Page) => Promise<void>} use
 */
async function withReport(example, flags, use) {
  const path = join(folder, `${example}.html`);
  const command = `run --locked --quiet --example ${example} -- ${flags} --report`;
  execFileSync("cargo", [...command.split(" "), path], { cwd: new URL("../..", import.meta.url) });

  const page = await browser.newPage({ hasTouch: true });
  const seen = /** @type {string[]} */ ([]);
  page.on("request", (request) => seen.push(request.url()));
  page.on("console", (message) => seen.push(message.text()));
  page.on("pageerror", (error) => seen.push(error.message));
  await page.goto(pathToFileURL(path).href);
  await use(page);
  await page.close();
  assert.deepEqual([...new Set(seen)], [pathToFileURL(path).href]);
}

/**
 * @param {Page} page
 * @returns {Promise<number>} The time that the replay shows.
 */
async function timeOf(page) {
  return Number((await page.locator("#clock").textContent())?.replace("time ", ""));
}

/**
 * The nodes of a diagram that are fully lit.
 * @param {import("playwright-core").Locator} panel
 */
function lit(panel) {
  return panel
    .locator("[data-node] > [fill-opacity]")
    .evaluateAll((tints) =>
      tints.filter((tint) => getComputedStyle(tint).fillOpacity === "1").map((tint) => tint.parentElement?.dataset.node),
    );
}

test("the keyboard sorts the table and replays the charts", () =>
  withReport("manufacturing", "--set capacity=10,unlimited,2,0 --until 20 --replications 2", async (page) => {
    const table = page.locator("table.sortable").first();
    /** @param {string} name */
    const sortBy = (name) => table.getByRole("button", { name }).press("Enter");
    const capacities = () => table.locator("tbody th").allTextContents();
    await sortBy("capacity");
    assert.deepEqual(await capacities(), ["0", "2", "10", "unlimited"]);
    await sortBy("capacity");
    assert.deepEqual(await capacities(), ["unlimited", "10", "2", "0"]);
    await sortBy("inventory");
    const means = (await table.locator("td:last-child").allTextContents()).map(parseFloat);
    assert.deepEqual(means, means.toSorted((a, b) => a - b));
    assert.equal(await table.locator("[aria-sort]").textContent(), "inventory");

    const station = page.locator("[data-panel]").first();
    const averages = await station.textContent();
    await page.locator("#slider").press("End");
    assert.equal(await page.locator("#clock").textContent(), "time 20");
    assert.equal((await lit(station)).length, 1);
    await page.locator("#slider").press("Home");
    assert.deepEqual(await lit(station), ["Waiting"]);
    // The robot's first move is to load this machine.
    await page.getByRole("button", { name: "Next change" }).press("Space");
    assert.deepEqual(await lit(station), ["Processing"]);
    await page.getByRole("button", { name: "Whole run" }).press("Enter");
    assert.deepEqual([await lit(station), await station.textContent()], [[], averages]);

    const plot = page.locator("figure", { has: page.locator(".plot") }).first();
    await plot.locator(".plot").press("Home");
    assert.match((await plot.locator("output").textContent()) ?? "", /^capacity=10: /);
  }));

test("the slider moves tokens", () =>
  withReport("net", "simulate examples/data/crossing.net --until 100", async (page) => {
    /** @param {string} place */
    const tokens = (place) => page.locator(`[data-node="${place}"] [data-tokens]`).textContent();
    assert.deepEqual([await tokens("open"), await tokens("closed")], ["1", ""]);
    // The train is inside at some time, and the gate is then closed.
    await page.locator("#ahead").evaluate((ahead) => {
      const inside = document.querySelector('[data-node="inside"] [data-tokens]');
      for (let step = 0; step < 9; step++) {
        if (!inside?.textContent) ahead.dispatchEvent(new Event("click"));
      }
    });
    assert.deepEqual([await tokens("inside"), await tokens("open"), await tokens("closed")], ["1", "", "1"]);

    const name = (await page.locator(".transitions li").first().textContent()) ?? "";
    await page.locator("#state").selectOption({ index: await page.locator("[data-key]").count() });
    await page.getByRole("button", { name: "Next entry" }).click();
    assert.ok(await page.locator(`.has-fired[data-node="${name}"]`).isVisible());
    assert.ok((await page.locator(".fired").textContent())?.startsWith(`Fired at ${await page.locator("#clock").textContent()}:`));
  }));

test("the replay plays, and draws every agent of a space in its state", () =>
  withReport("epidemic", "--set side=12 --set people=150 --until 30", async (page) => {
    const dots = () =>
      page
        .locator("[data-space] .dots")
        .evaluateAll((paths) => paths.map((path) => path.getAttribute("d")?.match(/M/g)?.length ?? 0));
    assert.deepEqual(await dots(), [147, 3, 0]);
    await page.getByRole("button", { name: "Play" }).click();
    await page.locator("#clock", { hasText: /time 0\.[1-9]|time [1-9]/ }).waitFor();
    await page.getByLabel("Go to time").fill("12.345");
    await page.getByLabel("Go to time").press("Enter");
    assert.equal(await page.locator("[data-space] figcaption").textContent(), "time 12.345");
    const counts = (await page.locator(".readings dd:not(.first)").allTextContents()).map(Number);
    assert.deepEqual(await dots(), counts);
    assert.ok(counts[2] > 3 && (await page.getByRole("button", { name: "Play" }).isVisible()));
  }));

test("the timeline of units follows the slider", () =>
  withReport("central_station", "--until 20000", async (page) => {
    /** @param {import("playwright-core").Locator} mark */
    const isInView = async (mark) => {
      const [outer, inner] = [await page.locator(".timeline").boundingBox(), await mark.boundingBox()];
      return outer !== null && inner !== null && inner.x > outer.x && inner.x < outer.x + outer.width;
    };
    const marks = [page.locator(".timeline rect").first(), page.locator(".timeline .cursor")];
    await page.locator("#slider").press("ArrowRight");
    assert.deepEqual(await Promise.all(marks.map(isInView)), [true, true]);
    await page.locator("#slider").press("End");
    assert.deepEqual(await Promise.all(marks.map(isInView)), [false, true]);
  }));

test("the replay starts at a chosen time, finds the next entry of a state, and survives Back", () =>
  withReport("manufacturing", "--until 150 --report-from 100", async (page) => {
    const robot = page.locator("[data-panel]", { hasText: "robot" });
    await page.locator("#slider").press("Home");
    await page.locator("#slider").press("ArrowRight");
    assert.ok((await timeOf(page)) > 100 && (await timeOf(page)) < 101);
    await page.locator("#state").selectOption("robot: Broken");
    await page.getByRole("button", { name: "Next entry" }).click();
    assert.ok((await lit(robot)).includes("Broken"));
    await page.getByRole("button", { name: "Previous change" }).click();
    assert.ok(!(await lit(robot)).includes("Broken"));

    await page.getByLabel("Go to time").fill("1e9");
    await page.getByLabel("Go to time").press("Enter");
    assert.match((await page.locator("#status").textContent()) ?? "", /covers only time 100 to/);
    await page.getByRole("button", { name: "Next entry" }).click();
    assert.match((await page.locator("#status").textContent()) ?? "", /no later one/);

    await page.goto("about:blank");
    await page.goBack();
    const isAtEnd = (await page.locator("#slider").inputValue()) === "1000";
    assert.equal(isAtEnd, (await page.locator("#clock").textContent()) !== "");
  }));

test("queues fill in the replay, plots are read out, and the speed is heeded", () =>
  withReport("emergency", "--until 400 --replications 3", async (page) => {
    const figure = page.locator("#queues figure").first();
    const [plot, reading] = [figure.locator(".plot"), figure.locator("output")];
    await plot.hover({ position: { x: 1, y: 50 } });
    assert.match((await reading.textContent()) ?? "", /^waiting, 00:15: [\d.]+ ± /);
    await plot.press("ArrowRight");
    assert.match((await reading.textContent()) ?? "", /00:45/);
    await plot.tap({ position: { x: ((await plot.boundingBox())?.width ?? 0) - 2, y: 50 } });
    assert.match((await reading.textContent()) ?? "", /23:45/);

    // At 6:00 of a day there are two doctors, and the cursor is a quarter along the plot of the day.
    await page.getByLabel("Go to time").fill("198");
    await page.getByLabel("Go to time").press("Enter");
    assert.match((await page.locator("[data-meter]", { hasText: "doctors" }).locator("td").first().textContent()) ?? "", /^\d of 2$/);
    assert.match((await plot.locator(".cursor").getAttribute("d")) ?? "", /^M115\.5 /);

    await page.locator("#slider").press("Home");
    await page.locator(".timeline").locator("..").press("ArrowDown");
    assert.match((await page.locator("figure", { has: page.locator(".timeline") }).locator("output").textContent()) ?? "", /^door\/Process#\d+, /);

    await page.clock.install();
    await page.clock.pauseAt(Date.now() + 60_000);
    await page.getByLabel("Speed").selectOption("0.1");
    await page.getByRole("button", { name: "Play" }).click();
    await page.clock.runFor(3000);
    assert.ok(Math.abs((await timeOf(page)) - (168 + 2.32)) < 0.05, String(await timeOf(page)));
  }));

test("the keyboard and the pointer pick the nearest of several lines", () =>
  withReport("manufacturing", "--set capacity=0,5 --set beta_a=6,9 --until 2000", async (page) => {
    const figure = page.locator("#plots figure").first();
    const texts = await figure.locator(".estimate title").allTextContents();
    await figure.locator(".estimate circle").last().hover({ force: true });
    assert.equal(await figure.locator("output").textContent(), texts[3]);
    await figure.locator(".plot").press("ArrowUp");
    assert.equal(await figure.locator("output").textContent(), texts[1]);
  }));

test("on a phone nothing is lost, and in print no column is", () =>
  withReport("manufacturing", "--set capacity=0,5 --until 50 --all", async (page) => {
    await page.setViewportSize({ width: 390, height: 800 });
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= 390));
    const scales = await page.locator(".diagram svg").evaluateAll((all) => all.map((svg) => svg.clientWidth / Number(svg.getAttribute("width"))));
    assert.ok(scales.length > 0 && scales.every((scale) => scale > 0.79));
    assert.ok(!(await page.getByLabel("Speed").isVisible()));
    await page.getByRole("button", { name: "More" }).click();
    assert.ok(await page.getByLabel("Speed").isVisible());

    const table = page.locator("table.sortable").first();
    await table.locator("..").evaluate((box) => (box.scrollLeft = 400));
    const label = await table.locator("tbody th").first().boundingBox();
    assert.ok(label !== null && label.x >= 0);

    await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
    await page.emulateMedia({ media: "print" });
    assert.equal(await page.locator("table.printed td:visible").count(), await table.locator("td").count());
  }));
