// A scatter plot of durations over time. The scale is logarithmic, since an injected delay is thousands of times a decision.
import { h, svg } from "./dom.js";
import { milliseconds, timeOfDay } from "./format.js";

const kinds = [
  { name: "answered", label: "Answered", shape: "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0" },
  { name: "delayed", label: "Delayed by a fault", shape: "m0-4.5l4.5 4.5l-4.5 4.5l-4.5-4.5z" },
  { name: "failed", label: "Broken by a fault", shape: "m-3.5-3.5l7 7m0-7l-7 7" },
];

const mark = (kind, x, y, attributes, ...children) => svg("path", { class: `point ${kind.name}`, d: `M${x} ${y}${kind.shape}`, ...attributes }, children);

export const plotLegend = () =>
  h("ul", { class: "legend" }, kinds.map((kind) => h("li", {}, svg("svg", { width: 12, height: 12, "aria-hidden": "true" }, mark(kind, 6, 6)), kind.label)));

export function plot(entries, width, open) {
  const height = 340, left = 64, right = width - 20, top = 20, bottom = height - 34;
  const power = (entry) => Math.log10(Math.max(entry.duration_ms, 0.01));
  const times = entries.map((entry) => Date.parse(entry.time));
  const end = Math.max(...times), start = Math.min(...times, end - 1000);
  const low = Math.floor(Math.min(...entries.map(power))), high = Math.max(low + 2, Math.ceil(Math.max(...entries.map(power))));
  const x = (time) => left + 8 + ((time - start) / (end - start)) * (right - left - 16);
  const y = (exponent) => bottom - ((exponent - low) / (high - low)) * (bottom - top);
  const steps = width > 600 && end - start > 4000 ? 4 : 1;
  const upTo = (last) => Array.from({ length: last + 1 }, (_, i) => i);

  return svg("svg", { class: "plot", width, height, role: "img", "aria-label": "Durations over time. The table that follows sums them up." },
    upTo(high - low).map((i) => [
      svg("line", { x1: left, x2: right, y1: y(low + i), y2: y(low + i) }),
      svg("text", { x: left - 8, y: y(low + i) + 4, "text-anchor": "end" }, milliseconds(10 ** (low + i)))]),
    upTo(steps).map((i) => {
      const time = start + (i / steps) * (end - start);
      return svg("text", { x: x(time), y: height - 12, "text-anchor": i === 0 ? "start" : i === steps ? "end" : "middle" }, timeOfDay(time));
    }),
    entries.map((entry, i) => mark(kinds[entry.failure ? 2 : entry.delay_ms ? 1 : 0], x(times[i]), y(power(entry)), { onclick: () => open(entry) },
      svg("title", {}, `#${entry.id} ${entry.endpoint}: ${milliseconds(entry.duration_ms)}`))));
}
