// Numbers and names as the reader sees them. A missing number is "".

/** @param {number} count */
export const whole = (count) => count.toLocaleString("en");

/** @type {(value: number | null, decimals: number) => string} */
export const fixed = (value, decimals) =>
  value === null || !Number.isFinite(value) ? "" : value.toFixed(decimals);

/**
 * A slope can be tiny, and then gets more decimals.
 * @param {number} value
 */
export function signed(value) {
  const size = Math.abs(value);
  if (Number.isNaN(size)) return "";
  const digits = size === 0 || size >= 0.1 ? size.toFixed(2) : size.toPrecision(2);
  return (value > 0 ? "+" : value < 0 ? "−" : "") + (size === Infinity ? "∞" : digits);
}

/** @param {number} p */
export function probability(p) {
  if (Number.isNaN(p)) return "";
  return p >= 0.001 || p === 0 ? p.toPrecision(2) : p.toExponential(1);
}

/**
 * 2500000 as "2.5M".
 * @param {number} value
 */
export function compact(value) {
  const size = Math.abs(value);
  if (size > 0 && size < 1e-3) return Number(value.toPrecision(3)).toExponential();
  const unit = size < 1e3 || size >= 1e15 ? 0 : Math.floor(Math.log10(size) / 3);
  const rest = Number((value / 1000 ** unit).toPrecision(3));
  return (size >= 1e15 ? rest.toExponential() : rest) + ["", "k", "M", "G", "T"][unit];
}

/** @param {number} value */
export const shortNumber = (value) => (Number.isNaN(value) ? "" : compact(value));

/**
 * A log2 change in words.
 * @param {number} change
 */
export function times(change) {
  const ratio = Number((2 ** Math.abs(change)).toPrecision(2));
  return `${whole(ratio)} times ${change > 0 ? "higher" : "lower"}`;
}

/** @type {(text: string, most: number) => string} */
export function shorten(text, most) {
  const letters = [...text];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : text;
}
