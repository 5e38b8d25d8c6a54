// The page as a whole: its first screen, the address, the keyboard, phones, paper, and saving.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { chosenId, downloaded, launch, readCsv, savedRows, tableOf, visit } from "./browser.js";

const browser = await launch();
after(() => browser.close());

const reports = ["cultures", "protocol", "visits", "hostile", "undesigned"];
const overflow = (page) => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);

for (const name of ["cultures", "protocol"]) {
  test(`the first screen of ${name} has the summary, and the second the compounds`, () =>
    visit(browser, name, async (page) => {
      const bottom = (part) =>
        page.locator(part).evaluate((own) => own.getBoundingClientRect().bottom);
      for (const part of [".findings", "#matrix", "#ordination"])
        assert.ok((await bottom(part)) <= 768, part);
      assert.ok((await bottom("#features")) <= 2 * 768);
      assert.equal(await page.locator("img:visible").count(), 0);
    }));
}

for (const name of reports) {
  test(`${name} fits a phone, with every chapter open`, () =>
    visit(
      browser,
      name,
      async (page) => {
        await page.locator("#features tbody tr").nth(2).locator(".id").tap();
        assert.ok(
          (await page.locator("#identity h3").first().innerText()).startsWith(await chosenId(page)),
        );
        await page
          .locator("details")
          .evaluateAll((folds) => folds.forEach((fold) => (fold.open = true)));
        assert.ok((await overflow(page)) <= 0);
        const { width } = await page.locator("#values svg").boundingBox();
        assert.ok(width > 320 && width <= 375);
      },
      { viewport: { width: 375, height: 700 }, hasTouch: true },
    ));
}

test("the address brings the same view back", () =>
  visit(browser, "cultures", async (page) => {
    await page.locator("#matrix button").nth(4).click();
    await page.getByLabel("Search", { exact: true }).fill("simulated");
    await page.locator("#features th").getByText("m/z").click();
    await page.locator("#features tbody tr").nth(3).click();
    await page.getByLabel(/^Nodes/).selectOption("pies");
    await page.getByLabel(/^Colour/).selectOption("phase");
    await page.getByLabel("Zoom out").click();
    await page.waitForURL(/view=/);
    await page.getByRole("link", { name: "Files" }).click();
    const view = () => page.locator("#explorer, #ordination").allTextContents();
    const before = await view();
    await page.reload();
    await page.waitForSelector("[data-ready]");
    assert.deepEqual(await view(), before);
  }));

test("an address with nonsense in it shows the usual view", () =>
  visit(
    browser,
    "cultures",
    async (page) => {
      assert.equal(await page.locator("#features tbody tr").count(), 12);
    },
    {
      hash: "#contrast=x&feature=%&sort=__proto__&view=1_a&axes=7_-1&by=__proto__&colour=x&tolerance=-",
    },
  ));

test("the keyboard reaches a contrast, a feature and the network", () =>
  visit(browser, "cultures", async (page) => {
    const tabTo = async (selector) => {
      for (let presses = 0; presses < 120; presses++) {
        await page.keyboard.press("Tab");
        if (await page.evaluate((own) => document.activeElement.matches(own), selector)) return;
      }
      assert.fail(`Tab does not reach ${selector}.`);
    };
    await tabTo("[data-contrast^=phase]");
    await page.keyboard.press("Enter");
    assert.match(await page.locator("#volcano svg").textContent(), /^phase: late vs early/);
    const order = await page.locator("#features td.id").allInnerTexts();
    await tabTo("#volcano .plot");
    await page.keyboard.press("ArrowRight");
    assert.equal(await chosenId(page), order[1]);
    await tabTo("#features td button");
    for (const key of ["Enter", "ArrowDown", "ArrowDown", "ArrowDown"])
      await page.keyboard.press(key);
    assert.equal(await chosenId(page), order[3]);
    await tabTo("#network .plot");
    await page.keyboard.press("+");
    await page.waitForURL(/view=/);
  }));

test("every plot saves as SVG and as PNG", () =>
  visit(browser, "cultures", async (page) => {
    for (const name of ["ordination", "volcano", "map", "values", "network"]) {
      const saved = async (format) =>
        readFileSync(await downloaded(page, page.getByLabel(`Save the ${name} as ${format}`)));
      const text = await page.evaluate(
        (markup) =>
          new DOMParser().parseFromString(markup, "image/svg+xml").documentElement.textContent,
        (await saved("SVG")).toString(),
      );
      assert.equal(text, await page.locator(`#${name} svg`).textContent());
      const [png, box] = [await saved("PNG"), await page.locator(`#${name} svg`).boundingBox()];
      assert.equal(png.toString("latin1", 1, 4), "PNG");
      assert.ok(Math.abs(png.readUInt32BE(16) - 4 * box.width) < 8 && png.length > 2e4);
    }
  }));

// On a page of its own, because Chromium drops the eleventh download within a second.
test("a figure of the details saves as PNG", () =>
  visit(browser, "cultures", async (page) => {
    await page.getByText("All features together").click();
    const picture = await downloaded(page, page.locator("[data-name=scree] button"));
    assert.equal(readFileSync(picture).toString("latin1", 1, 4), "PNG");
  }));

test("a table of the details sorts, searches, and saves what is left", () =>
  visit(browser, "protocol", async (page) => {
    await page.locator("summary", { hasText: "Top features" }).click();
    const box = page.locator(".chapter[open] .table");
    await box.getByRole("button", { name: "mz" }).click();
    await box.getByRole("searchbox").fill("HARBOUR");
    const saved = readCsv(await downloaded(page, box.getByText("CSV", { exact: true })));
    const expected = tableOf("protocol", "top_features")
      .filter((row) => row.highest === "Harbour")
      .sort((a, b) => a.mz - b.mz);
    assert.ok(expected.length > 3);
    assert.deepEqual(
      saved.map((row) => row.feature),
      expected.map((row) => row.feature),
    );
  }));

test("on paper it has all findings, the plots and the methods, and no controls", () =>
  visit(browser, "protocol", async (page) => {
    await page.emulateMedia({ media: "print" });
    await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
    assert.equal(
      await page.locator(".notes li:visible").count(),
      await page.locator(".notes li").count(),
    );
    assert.equal(await page.locator("svg:visible").count(), 5);
    assert.equal(await page.locator("select:visible, input:visible").count(), 0);
    assert.match(await page.locator("#methods").innerText(), /Benjamini/);
    assert.equal(await page.locator("#features tbody tr").count(), 30);
  }));

test("users' text stays text in the page, the plots and the saved files", () =>
  visit(browser, "hostile", async (page) => {
    const hostile = '=</script><img src=x onerror=alert(1)>&#"é';
    assert.ok((await page.locator("#identity h3").first().innerText()).includes(hostile));
    await page.locator("#ordination .plot").press("ArrowRight");
    assert.ok((await page.locator(".tip").textContent()).startsWith(`${hostile}1\n`));
    for (const cell of await page.locator("#matrix button").all()) {
      await cell.click();
      const rows = await savedRows(page);
      assert.equal(rows[0].contrast, await cell.getAttribute("data-contrast"));
      assert.ok(rows.every((row) => row.label.startsWith(`'${hostile}`)));
    }
    await page.reload();
    await page.waitForSelector("[data-ready]");
    assert.match(await page.locator("#values svg").textContent(), /dose/);
    assert.equal(await page.locator("img[src=x], [onerror]").count(), 0);
  }));
