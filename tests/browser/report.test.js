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

  const page = await browser.newPage();
  const seen = /** @type {string[]} */ ([]);
  page.on("request", (request) => seen.push(request.url()));
  page.on("console", (message) => seen.push(message.text()));
  page.on("pageerror", (error) => seen.push(error.message));
  await page.goto(pathToFileURL(path).href);
  await use(page);
  await page.close();
  assert.deepEqual(seen, [pathToFileURL(path).href]);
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
    await page.locator("#slider").press("End");
    const counts = (await page.locator(".readings dd").allTextContents()).map(Number);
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
    const marks = [page.locator(".timeline rect").first(), page.locator(".cursor")];
    await page.locator("#slider").press("ArrowRight");
    assert.deepEqual(await Promise.all(marks.map(isInView)), [true, true]);
    await page.locator("#slider").press("End");
    assert.deepEqual(await Promise.all(marks.map(isInView)), [false, true]);
  }));
