// The engine's HTTP API. Paths are relative, so the page also works behind a proxy's prefix.

/** @import { Result } from "../draw/card.js" */

/**
 * A view's answer, or why it has none.
 * @typedef {{ view: string, seq: number, time: number | null, result?: Result, error?: string }} Update
 */

const TOKEN_KEY = "equigraph-token";

/** The engine wants a token, or another one. */
export class Unauthorized extends Error {}

export const token = {
  get: () => sessionStorage.getItem(TOKEN_KEY),
  set: (/** @type {string} */ text) => sessionStorage.setItem(TOKEN_KEY, text),
};

/** @param {unknown} error */
export function explain(error) {
  return error instanceof Error ? error.message : String(error);
}

/**
 * @param {string} path
 * @param {RequestInit} options
 */
async function request(path, options) {
  const headers = new Headers(token.get() ? { Authorization: `Bearer ${token.get()}` } : {});
  const response = await fetch(`v1/${path}`, { ...options, headers, cache: "no-store" });
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({}));
  throw new (response.status === 401 ? Unauthorized : Error)(error ?? `The engine answered ${response.status}.`);
}

/**
 * @param {string} method
 * @param {string} path
 * @param {{ body?: unknown, parameters?: Record<string, string> | string[][], signal?: AbortSignal }} options
 *   A body that is no file goes as JSON.
 */
export async function call(method, path, { body, parameters, signal } = {}) {
  const content = body === undefined || body instanceof Blob ? body : JSON.stringify(body);
  const target = parameters ? `${path}?${new URLSearchParams(parameters)}` : path;
  const response = await request(target, { method, signal, body: content }).catch((error) => {
    // That is how fetch fails without a response.
    throw error instanceof TypeError ? new Error("The engine cannot be reached.", { cause: error }) : error;
  });
  return response.json();
}

/** @param {string} name */
export function viewPath(name) {
  return `views/${encodeURIComponent(name)}`;
}

/**
 * Each view's latest update and all later ones. EventSource would do, but it cannot send a token.
 * @param {AbortSignal} signal
 * @returns {AsyncGenerator<Update>}
 */
export async function* updates(signal) {
  const { body } = await request("updates", { signal });
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let chunk = await reader?.read(); chunk?.value !== undefined; chunk = await reader?.read()) {
    const lines = chunk.value.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? "";
    for (const line of lines) {
      if (line.startsWith("data:")) yield JSON.parse(line.slice("data:".length));
    }
  }
}
