// Keeps what is shown up to date, where the API has no stream.
import { Unreachable } from "./control.js";

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export async function visible() {
  while (document.hidden) await new Promise((resolve) => document.addEventListener("visibilitychange", resolve, { once: true }));
}

// poll draws what load gives whenever that changes, until the signal ends it. It returns a function that loads at once.
// The more a load costs the simulator, the longer the wait for the next.
export function poll(signal, load, draw, report) {
  let running, drawn;
  async function run(own) {
    while (!own.aborted) {
      const start = performance.now();
      try {
        const value = await load(own);
        if (own.aborted) return;
        report(null);
        const text = JSON.stringify(value);
        if (text !== drawn) draw(value);
        drawn = text;
      } catch (error) {
        if (own.aborted) return;
        report(error);
      }
      await sleep(Math.min(15000, Math.max(1500, 5 * (performance.now() - start))));
      await visible();
    }
  }
  function refresh() {
    running?.abort();
    running = new AbortController();
    if (!signal.aborted) run(running.signal);
  }
  signal.addEventListener("abort", () => running.abort());
  refresh();
  return refresh;
}

// A lost connection is reported once, above every page, and not again by each part.
export const unlessLost = (report) => (error) => report(error instanceof Unreachable ? null : error);
