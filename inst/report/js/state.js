// The reader's choices, which are kept in the address so that a view can be shared.
/** @import { State, Store } from "./types" */

/** @type {(keyof State)[]} */
// prettier-ignore
const keys = [
  "contrast", "feature", "search", "tolerance", "unit", "class", "only", "sort",
  "by", "nodes", "view", "colour", "shape", "axes", "rows",
];

function fromAddress() {
  const given = new URLSearchParams(location.hash.slice(1));
  const entries = keys.map((key) => [key, given.get(key) ?? ""]);
  return /** @type {State} */ (Object.fromEntries(entries));
}

/** @param {State} state */
function toAddress(state) {
  const chosen = new URLSearchParams(Object.entries(state).filter(([, value]) => value !== ""));
  try {
    history.replaceState(null, "", `#${chosen}`);
  } catch {
    // A page inside a sandboxed frame, as in Jupyter, has no address of its own.
  }
}

/** @returns {Store} */
export function createStore() {
  let state = fromAddress();
  /** @type {{ watched: (keyof State)[], listener: () => void }[]} */
  const listeners = [];
  /** @param {State} next */
  const moveTo = (next) => {
    const changed = keys.filter((key) => next[key] !== state[key]);
    state = next;
    for (const { watched, listener } of listeners) {
      if (watched.some((key) => changed.includes(key))) listener();
    }
  };
  addEventListener("hashchange", () => moveTo(fromAddress()));
  return {
    get: () => state,
    set(change) {
      moveTo({ ...state, ...change });
      toAddress(state);
    },
    watch(watched, listener) {
      listeners.push({ watched, listener });
      listener();
    },
  };
}
