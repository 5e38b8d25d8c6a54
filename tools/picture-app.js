// Takes the pictures of the app for its vignette, with the installed package.
import { analyse, arrive, open, press, run, startApp, toDesign } from "../tests/browser/app.js";
import { centreOf, launch } from "../tests/browser/browser.js";

const [browser, app] = await Promise.all([launch(), startApp()]);
const { page } = await arrive(browser, app);
await page.setViewportSize({ width: 1200, height: 780 });
const picture = (name) => page.screenshot({ path: `man/figures/app-${name}.png` });

await press(page, "Cultures, two factors");
await page.getByText("The first metadata").waitFor();
await picture("files");
await toDesign(page);
await picture("design");
await analyse(page);
await picture("report");
await open(page, "ttest");
await run(page, "ttest");
await picture("test");
await open(page, "pca");
const pca = await run(page, "pca");
await page.mouse.click(...(await centreOf(pca.locator(".sample").first())));
await page.locator("#reason").fill("The injection failed");
await picture("exclude");
await browser.close();
app.stop();
