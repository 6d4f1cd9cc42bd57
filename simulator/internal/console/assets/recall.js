// Keeps the viewer's app from asking the broker the same thing over and over, which Adobe's checklist forbids.
// A second question still goes out, so that Refresh shows a change at once. A third gets the second's answer.
import { memory } from "./site.js";

const minute = 61_000;

export function recall(name) {
  const kept = memory(name);
  const live = () => Object.fromEntries(Object.entries(kept.get() ?? {}).filter(([, { times }]) => Date.now() - times[0] < minute));
  return {
    get(key) {
      const { value, times } = live()[JSON.stringify(key)] ?? {};
      return Date.now() - times?.[1] < minute ? value : undefined;
    },
    set(key, value) {
      const all = live(), name = JSON.stringify(key);
      kept.set({ ...all, [name]: { value, times: [Date.now(), all[name]?.times[0] ?? 0] } });
      return value;
    },
    clear: () => kept.set(undefined),
  };
}
