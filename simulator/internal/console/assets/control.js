// The control API. No other module sends the admin token.
import { bytes } from "./encoding.js";
import { at } from "./site.js";
import { adminToken, replaceToken } from "./token.js";

export class Unreachable extends Error {
  constructor() {
    super("The simulator does not answer.");
  }
}

// open returns a good response, or throws. A body is text, or else sent as JSON.
export async function open(path, { method = "GET", body, signal, from } = {}) {
  for (;;) {
    const token = adminToken();
    const response = await fetch(at(`/_sim${path}`, from), {
      method,
      signal,
      redirect: "error",
      headers: token ? { Authorization: `Bearer ${bytes(token)}` } : {},
      body: typeof body === "object" ? JSON.stringify(body) : body,
    }).catch((error) => {
      throw signal?.aborted ? error : new Unreachable();
    });
    if (response.ok) return response;
    const problem = await response.json().catch(() => ({}));
    if (response.status === 401) await replaceToken(token);
    else throw problem.detail ? new Error(problem.detail) : new Unreachable(); // with no detail, a proxy answered
  }
}

export async function control(path, options) {
  const response = await open(path, options);
  return response.status === 204 ? undefined : response.json();
}

export const mvpdPath = (mvpd, rest) => `/mvpds/${encodeURIComponent(mvpd)}${rest}`;
