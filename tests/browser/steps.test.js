// The app's long way in a browser, on a real job.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { after, test } from "node:test";
import { assertClose, centreOf, downloaded, launch, readCsv } from "./browser.js";
import * as visitor from "./app.js";

const task = "0123456789abcdef".repeat(2);
const asked = [];
// It stands in for GNPS2, and has the simulated example as its only job.
const gnps = createServer((request, response) => {
  asked.push(request.url);
  const files = {
    "featuretable_reformated.csv": "quant.csv",
    "merged_metadata.tsv": "metadata.tsv",
  };
  const file = request.url.includes(task) && files[request.url.split("/").at(-1)];
  response.writeHead(file ? 200 : 404).end(file ? readFileSync(join("inst", "extdata", file)) : "");
});
await new Promise((listening) => gnps.listen(0, "127.0.0.1", listening));

const browser = await launch();
const app = await visitor.serve(
  "peakstats::run_app(servers = c(gnps2 = commandArgs(TRUE)))",
  `http://127.0.0.1:${gnps.address().port}`,
);
after(() =>
  browser
    .close()
    .then(app.stop)
    .then(() => gnps.close()),
);

const direct = `
  library(peakstats)
  words <- commandArgs(TRUE)
  x <- read_gnps(words[1])
  x <- set_design(x[rownames(x) != words[2], ], suggest_design(x))
  x <- remove_blanks(x, cutoff = 0.5)
  x <- normalize_samples(impute_missing(x[, colSums(detected(x)) > 0], "half_min"), "tic")
  x <- filter_samples(x, ATTRIBUTE_sample_group %in% c("WT", "sDelta"))
  x <- transform_intensities(set_design(x, reference = c(ATTRIBUTE_sample_group = "sDelta")), base = 2)
  write.csv(test_t(x, adjust = "sidak", alternative = "greater"), "direct.csv", na = "")`;

test("the long way gives the numbers of direct calls", { skip: visitor.lacksData }, async () => {
  const job = join(visitor.dataFolder, "studies", "yeast");
  const pack = 'file.copy(commandArgs(TRUE), ".", recursive = TRUE, copy.mode = FALSE)';
  visitor.rscript(["-e", `${pack}; zip::zip("yeast.zip", "yeast")`, job]);
  const { page, leave } = await visitor.arrive(browser, app);
  await page.setInputFiles("#files-upload", join(visitor.scratch, "yeast.zip"));
  await visitor.shows(page, "#files-understood", "Read 529 features");

  await visitor.open(page, "clean");
  await page.locator("#clean-cutoff").fill("-1");
  await page.locator("#clean-run").click();
  await visitor.shows(page, "#clean-run_error", "must be a number from 0 up");
  await page.locator("#clean-cutoff").fill("0.5");
  await page.locator("#clean-normalization").selectOption("tic");
  await visitor.run(page, "clean");

  await visitor.open(page, "pca");
  let pca = await visitor.run(page, "pca");
  assert.equal(await pca.locator(".sample").count(), 22);
  await pca.locator("select[name=axes]").selectOption("3_9");
  assert.match(await pca.locator("#ordination svg").textContent(), /PC4 .*PC10 /);
  await pca.locator("select[name=axes]").selectOption("");
  const webp = readFileSync(await downloaded(page, pca.locator("#ordination").getByText("WebP")));
  assert.equal(webp.toString("latin1", 8, 12), "WEBP");
  await page.mouse.click(...(await centreOf(pca.locator(".sample").first())));
  const title = await page.locator(".modal-title").innerText();
  const sample = title.match(/^Leave out (.*)\?$/)[1];
  await visitor.giveReason(page, " ");
  await visitor.shows(page, "#reason_error", "Say why");
  pca = await visitor.renewed(page, "pca", () => visitor.giveReason(page, "The vial was cracked"));
  assert.equal(await pca.locator(".sample").count(), 21);

  await visitor.open(page, "clean");
  await visitor.shows(page, "#clean-state", "have changed");

  await visitor.open(page, "ttest");
  await visitor.choose(page, "ttest-groups", /^sDelta$/);
  await visitor.choose(page, "ttest-groups", "WT");
  await page.locator("#ttest-alternative").selectOption("greater");
  await page.locator("#ttest-adjust").selectOption("sidak");
  await page.locator("#ttest-controls summary").click();
  await page.locator("#ttest-boxes").selectOption("others");
  const result = await visitor.run(page, "ttest");
  visitor.rscript(["-e", direct.trim(), job, sample]);
  const expected = readCsv(join(visitor.scratch, "direct.csv"));
  const files = await visitor.unpacked(page, "#ttest-files");
  const written = readCsv(join(files.folder, "tables", "t_test.csv"));
  const shown = readCsv(await downloaded(page, result.locator("#features").getByText("CSV")));
  assert.ok(expected.length > 300);
  assert.equal(written.length, expected.length);
  expected.forEach((row, at) => {
    assert.deepEqual([written[at].feature, written[at].group1], [row.feature, "sDelta"]);
    assertClose(Number(written[at].p_adjusted), Number(row.p_adjusted), 1e-12);
    if (row.p_adjusted === "") return;
    const own = shown.find(({ feature }) => feature === row.feature);
    assertClose(Number(own.statistic), Number(row.statistic), 1e-3);
  });
  assert.match(readFileSync(join(files.folder, "figures", "t_test.svg"), "utf8"), /<svg/);
  assert.match(readFileSync(join(files.folder, "cytoscape", "nodes.csv"), "utf8"), /t_test_/);
  const boxes = readFileSync(await downloaded(page, page.locator("#ttest-boxplots")));
  assert.equal(boxes.toString("latin1", 0, 4), "%PDF");

  // A refusal costs nothing: the earlier result stays, and so does its place in the script.
  await page.locator("#ttest-pair").selectOption("source_taxon");
  await page.locator("#ttest-run").click();
  await page.locator("#ttest-run_error .refusal").waitFor();
  assert.equal(await result.locator("#volcano").count(), 1);

  await visitor.open(page, "heatmap");
  const map = await visitor.run(page, "heatmap");
  await page.mouse.move(...(await centreOf(map.locator("#heatmap image"))));
  const [pointed] = (await map.locator(".tip").innerText()).split("\n");
  await page.mouse.down().then(() => page.mouse.up());
  assert.equal(await map.locator("#identity h3").first().getAttribute("title"), pointed);

  await visitor.open(page, "save");
  await visitor.press(page, "Run the steps that need it");
  await page.locator("#save-all").waitFor({ state: "detached" });
  const tables = visitor.tablesIn((await visitor.unpacked(page, "#save-results")).folder);
  assert.equal(new Set(tables.map(([path]) => path.split(/[/\\]/)[1])).size, 4);
  const project = await visitor.unpacked(page, "#save-project");
  const script = await downloaded(page, page.locator("#save-script"));
  assert.match(readFileSync(script, "utf8"), /The vial was cracked/);
  visitor.rscript([script], project.folder);
  assert.deepEqual(visitor.tablesIn(project.folder), tables);
  await leave();

  const later = await visitor.arrive(browser, app);
  await later.page.setInputFiles("#files-project", project.zip);
  await visitor.shows(later.page, "#files-understood", "Read 529 features");
  await visitor.open(later.page, "ttest");
  await visitor.run(later.page, "ttest");
  const again = await visitor.unpacked(later.page, "#ttest-files");
  assert.deepEqual(visitor.tablesIn(again.folder), visitor.tablesIn(files.folder));
  await later.leave();
});

test("a task is fetched from the host's server, whatever address is pasted", async () => {
  const { page, leave } = await visitor.arrive(browser, app);
  await page.locator("#files-task").fill(`${app.address}/status?task=${task}`);
  await visitor.press(page, "Fetch the job");
  await visitor.shows(page, "#files-understood", "Read 300 features and 85 samples");
  assert.ok(asked.some((address) => address.endsWith("merged_metadata.tsv")));
  await leave();
});

test("blanks that only their names mark, and samples left out, outlast new metadata", async () => {
  const { page, leave } = await visitor.arrive(browser, app);
  const example = (name) => join("inst", "extdata", name);
  const script = page.locator("#save-saving pre");
  await page.setInputFiles("#files-upload", example("cultures.csv"));
  await visitor.toDesign(page);
  await page.locator("#design-leave").selectOption("KO_late_2");
  await visitor.giveReason(page, "Spilt");
  await visitor.shows(page, "#design-exclusions", "Spilt");
  await visitor.open(page, "save");
  assert.match(await script.innerText(), /type = "sample",\s+blanks = /);

  await visitor.open(page, "files");
  await page.setInputFiles("#files-upload", example("cultures_metadata.csv"));
  await visitor.shows(page, "#files-understood", "The first metadata");
  await visitor.open(page, "save");
  await visitor.shows(page, "#save-saving", "strain * phase");
  assert.match(await script.innerText(), /"KO_late_2", "Spilt"/);
  await leave();
});
