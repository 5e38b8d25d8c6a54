// Prints for some of the app's pages the seconds that they take, and the longest that another
// visitor waits meanwhile. Its argument is a folder with quant.csv and metadata.csv.
import { join } from "node:path";
import * as visitor from "../tests/browser/app.js";
import { launch } from "../tests/browser/browser.js";

const [browser, app] = await Promise.all([launch(), visitor.startApp()]);
const { page } = await visitor.arrive(browser, app);
const other = (await visitor.arrive(browser, app)).page;
page.setDefaultTimeout(30 * 60000);

/** The seconds until the server has refused a task id. */
async function answer() {
  const start = performance.now();
  await other.evaluate(
    () =>
      new Promise((idle) => {
        globalThis.$(document).one("shiny:idle", () => idle());
        globalThis.Shiny.setInputValue("files-fetch", Math.random());
      }),
  );
  return (performance.now() - start) / 1000;
}

async function measure(name, action) {
  const start = performance.now();
  let [seconds, slowest] = [0, 0];
  const work = action().finally(() => (seconds = (performance.now() - start) / 1000));
  while (seconds === 0) {
    slowest = Math.max(slowest, await answer());
    await other.waitForTimeout(300);
  }
  await work;
  console.log([name, seconds, slowest].join("\t"));
}

try {
  await measure("Files", async () => {
    const files = ["quant.csv", "metadata.csv"].map((name) => join(process.argv[2], name));
    await page.setInputFiles("#files-upload", files);
    await visitor.toDesign(page);
  });
  for (const id of ["clean", "pca", "permanova", "heatmap", "anova", "contrasts", "forest"]) {
    const title = await page.locator(`.navbar a[data-value="${id}"]`).textContent();
    await visitor.open(page, id);
    await measure(title, () => visitor.run(page, id));
  }
  await visitor.open(page, "design");
  await measure("Analyse", () => visitor.analyse(page));
} finally {
  await browser.close();
  app.stop();
}
