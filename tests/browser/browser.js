// Opens reports in Chromium, and reads the tables that were written beside them.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { parse } from "csv-parse/sync";
import { chromium } from "playwright-core";

export const folderOf = (name) => join(process.env.PEAKSTATS_REPORTS, name);

export function launch() {
  const places = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  return chromium.launch({
    executablePath: process.env.PEAKSTATS_CHROMIUM ?? places.find(existsSync),
    args: ["--disable-gpu", "--disable-quic"],
  });
}

export const addressOf = (folder) => pathToFileURL(join(folder, "report.html")).href;

/** Runs `action` on a report. Any error, message, dialog or request meanwhile fails the test. */
export async function visit(browser, name, action, { hash = "", ...options } = {}) {
  const page = await browser.newPage({ viewport: { width: 1366, height: 768 }, ...options });
  const address = addressOf(folderOf(name));
  const faults = [];
  page.setDefaultTimeout(20000);
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("console", (message) => faults.push(message.text()));
  page.on("dialog", (dialog) => faults.push(dialog.message()));
  page.on("request", (request) => {
    if (!request.url().startsWith(address) && !/^(data|blob):/.test(request.url())) {
      faults.push(request.url());
    }
  });
  try {
    await page.goto(address + hash);
    await page.waitForSelector("[data-ready]");
    await action(page);
  } finally {
    await page.close();
    assert.deepEqual(faults, []);
  }
}

export const readCsv = (path) => parse(readFileSync(path), { columns: true, bom: true });

export const tableOf = (name, table) => readCsv(join(folderOf(name), "tables", `${table}.csv`));

export const isFinding = (row) => row.p_adjusted !== "" && Number(row.p_adjusted) < 0.05;

export async function downloaded(page, control) {
  // A link of the app gets its address a moment after it appears.
  while ((await control.getAttribute("href")) === "") await page.waitForTimeout(50);
  const [download] = await Promise.all([page.waitForEvent("download"), control.click()]);
  return download.path();
}

/** The rows that the table of features has, on all its pages. */
export const savedRows = async (page) =>
  readCsv(await downloaded(page, page.locator("#features").getByText("CSV")));

export const chosenId = (page) => page.locator("#features [aria-current] .id").innerText();

export const numberIn = (text) => Number(text.replace("−", "-").replace(/[▲▼ ]/g, ""));

export function assertClose(actual, expected, relative, absolute = 0) {
  const allowed = absolute + relative * Math.abs(expected);
  assert.ok(Math.abs(actual - expected) <= allowed, `${actual} is not ${expected}`);
}

export async function centreOf(locator) {
  await locator.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await locator.boundingBox();
  return [x + width / 2, y + height / 2];
}

/** The place in the window of two values, read off a plot's own axes as a reader would. */
export async function placeOn(page, panel, values) {
  await page.locator(`#${panel} svg`).scrollIntoViewIfNeeded();
  return page.locator(`#${panel} svg`).evaluate((plot, values) => {
    const [x, y] = ["middle", "end"].map((anchor, axis) => {
      const ticks = [...plot.querySelectorAll(`.axes text[text-anchor=${anchor}]`)].map((tick) => [
        Number(tick.textContent),
        Number(tick.getAttribute("xy"[axis])) - 4 * axis,
      ]);
      const [[first, from], [last, to]] = [ticks[0], ticks.at(-1)];
      return from + ((values[axis] - first) / (last - first)) * (to - from);
    });
    const at = new DOMPoint(x, y).matrixTransform(plot.getScreenCTM());
    return [at.x, at.y];
  }, values);
}
