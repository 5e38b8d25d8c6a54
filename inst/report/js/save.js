// Saving a plot as SVG or as a picture, and a table as CSV.
import { html } from "./dom.js";

/** @type {(content: Blob, name: string) => void} */
function download(content, name) {
  const address = URL.createObjectURL(content);
  html("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}

/** @type {(plot: SVGSVGElement, scale: number) => string} */
function markup(plot, scale) {
  const copy = /** @type {SVGSVGElement} */ (plot.cloneNode(true));
  copy.setAttribute("width", String(scale * plot.viewBox.baseVal.width));
  copy.setAttribute("height", String(scale * plot.viewBox.baseVal.height));
  // XML cannot hold the control characters that a name may have.
  return new XMLSerializer().serializeToString(copy).replace(/\p{Cc}/gu, " ");
}

/** The kinds of picture that a page offers. The report keeps to the usual one. */
export const pictureFormats = (document.body.dataset.formats ?? "PNG").split(" ");

/** @type {(source: string, name: string, format: string) => Promise<void>} */
export async function savePicture(source, name, format) {
  const image = html("img", { src: source });
  await image.decode();
  const canvas = html("canvas", { width: image.naturalWidth, height: image.naturalHeight });
  canvas.getContext("2d")?.drawImage(image, 0, 0);
  /** A browser that lacks the format gives a PNG. @param {Blob | null} content */
  const save = (content) => content && download(content, `${name}.${content.type.split("/")[1]}`);
  canvas.toBlob(save, `image/${format.toLowerCase()}`, 0.95);
}

/**
 * A picture has four times the size on the screen, which is enough for print.
 * @type {(plot: SVGSVGElement, name: string, format: string) => void}
 */
export function savePlot(plot, name, format) {
  if (format === "SVG") {
    download(new Blob([markup(plot, 1)], { type: "image/svg+xml" }), `${name}.svg`);
  } else {
    savePicture(`data:image/svg+xml,${encodeURIComponent(markup(plot, 4))}`, name, format);
  }
}

/**
 * A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
 * @param {string | number | null} value
 */
function cell(value) {
  if (typeof value !== "string") return value === null || Number.isNaN(value) ? "" : String(value);
  const risky = /^'*[-=+@\t\r]/.test(value) && !/^[-+]\d*\.?\d+(e[-+]?\d+)?$/i.test(value);
  const safe = risky ? `'${value}` : value;
  return /[",\n\r]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** @type {(rows: (string | number | null)[][], name: string) => void} */
export function saveCsv(rows, name) {
  const lines = rows.map((row) => `${row.map(cell).join(",")}\n`);
  // The byte order mark tells Excel that the text is UTF-8.
  download(new Blob(["\uFEFF", ...lines], { type: "text/csv" }), `${name}.csv`);
}
