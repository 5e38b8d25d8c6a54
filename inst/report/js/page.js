// The page around the plots: its links, its pictures, and printing.
import { button } from "./dom.js";
import { pictureFormats, savePicture } from "./save.js";

/** The address holds the view, so a link within the page must leave it alone. */
export function linkSections() {
  for (const link of document.querySelectorAll("a[href^='#']")) {
    link.addEventListener("click", (event) => {
      const target = document.getElementById(link.getAttribute("href")?.slice(1) ?? "");
      if (!target) return;
      event.preventDefault();
      if (target instanceof HTMLDetailsElement) target.open = true;
      target.tabIndex = -1;
      target.focus({ preventScroll: true });
      target.scrollIntoView();
    });
  }
}

export function offerPictures() {
  for (const figure of document.querySelectorAll("figure")) {
    const savers = pictureFormats.map((format) => {
      const source = () => figure.querySelector("img")?.src ?? "";
      const save = () => savePicture(source(), figure.dataset.name ?? "figure", format);
      return button(`Save as ${format}`, save, { class: "file link" });
    });
    figure.querySelector("figcaption")?.append(...savers);
  }
}

/** Paper cannot be unfolded, so all findings, cautions and methods are opened for it. */
export function unfoldForPrint() {
  /** @type {HTMLDetailsElement[]} */
  let opened = [];
  addEventListener("beforeprint", () => {
    const folds = [...document.querySelectorAll("details")];
    opened = folds.filter((fold) => !fold.open && fold.matches(".notes *, .printed"));
    opened.forEach((fold) => (fold.open = true));
  });
  addEventListener("afterprint", () => opened.forEach((fold) => (fold.open = false)));
}
