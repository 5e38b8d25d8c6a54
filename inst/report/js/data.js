// Reads the data that R wrote into the page.

/**
 * The bytes that R packed with gzip and wrote in base64.
 * @param {string} text
 */
function inflate(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < binary.length; at++) bytes[at] = binary.charCodeAt(at);
  const source = /** @type {ReadableStream} */ (new Response(bytes).body);
  return new Response(source.pipeThrough(new DecompressionStream("gzip")));
}

/**
 * The reverse of `planes()` in Rust, which keeps three planes of bytes.
 * @param {string} text
 */
async function unpack(text) {
  const planes = new Uint8Array(await inflate(text).arrayBuffer());
  const count = planes.length / 3;
  const words = new Uint32Array(count);
  for (let at = 0; at < count; at++) {
    words[at] = (planes[at] << 8) | (planes[count + at] << 16) | (planes[2 * count + at] << 24);
  }
  return new Float32Array(words.buffer);
}

/**
 * @param {any} data As it was parsed.
 * @returns {Promise<import("./types").Data>}
 */
export async function readData(data) {
  /** @type {(holder: Record<string, any>, key: string) => Promise<void>} */
  const open = async (holder, key) => {
    holder[key] = await unpack(holder[key]);
  };
  await Promise.all([
    inflate(data.known)
      .json()
      .then((known) => Object.assign(data, known)),
    open(data, "logs"),
    data.heatmap && open(data.heatmap, "values"),
    data.score && open(data.score, "values"),
    ...Object.keys(data.tests).map((key) => open(data.tests, key)),
    ...data.facts.map((/** @type {object} */ fact) => open(fact, "values")),
  ]);
  return data;
}
