// A sequence diagram of app, broker and MVPD. Time runs down, a row for each request and for each answer.
import { svg } from "./dom.js";
import { milliseconds, seconds } from "./format.js";

const lanes = ["App", "Broker", "MVPD"];
const rowHeight = 32, top = 40;

const isHop = (entry) => ["authz", "saml", "oauth"].includes(entry.endpoint);

function question(entry) {
  const name = entry.endpoint.startsWith("broker.") ? entry.endpoint.slice("broker.".length) : isHop(entry) ? entry.endpoint : entry.path.replace(/^.*?\/(api\/v2|broker)\//, "");
  return [name, entry.resource ?? (name === "profiles" && entry.code), entry.results?.length > 1 && `+${entry.results.length - 1}`].filter(Boolean).join(" ");
}

function answer(entry) {
  if (entry.failure && entry.failure !== "error") return { tone: "warn", text: [entry.status, `fault: ${entry.failure}`].filter(Boolean).join(" ") };
  if (!entry.status) return { tone: "warn", text: "no answer" };
  if (entry.results?.some((result) => result.decision !== entry.decision)) return { text: "mixed" };
  if (entry.error) return { tone: entry.action === "retry" ? "warn" : "bad", text: entry.error };
  if (entry.decision) return { tone: entry.decision === "Permit" ? "good" : "bad", text: entry.decision + (entry.cached ? ", cached" : "") };
  return { tone: entry.status >= 400 && "bad", text: String(entry.status) };
}

const span = (ms) => (ms < 60_000 ? milliseconds(ms) : seconds(Math.round(ms / 1000)));

// Date.parse drops what is finer than a millisecond, which a whole hop may take.
const instant = (time) => Date.parse(time.replace(/\.\d+/, "")) + 1000 * Number(time.match(/\.\d+/)?.[0] ?? 0);

// rowsOf also makes a row wherever the simulator's clock was moved between two requests.
function rowsOf(entries) {
  const rows = [];
  let before;
  for (const entry of entries.toSorted((a, b) => instant(a.time) - instant(b.time))) {
    const time = instant(entry.time), clock = instant(entry.clock ?? entry.time);
    const [from, to] = isHop(entry) ? [1, 2] : [0, 1];
    if (before && clock - before.clock > time - before.time + 100) rows.push({ time, note: `clock +${span(clock - before.clock)}` });
    before = { time, clock };
    rows.push({ time, entry, from, to, asks: true, text: question(entry) + (entry.pending ? " …" : "") });
    if (!entry.pending) rows.push({ time: time + entry.duration_ms, entry, from: to, to: from, ...answer(entry) });
  }
  return rows.sort((a, b) => a.time - b.time);
}

// diagram marks each request with the rules that broken gives for it, and calls open with the entry that is picked.
export function diagram(entries, width, broken, open) {
  const rows = rowsOf(entries);
  const height = top + rows.length * rowHeight + 10, gutter = 62;
  const step = (width - gutter - 52) / 2;
  const x = (lane) => gutter + 24 + lane * step;
  const fit = (text, left) => {
    const most = Math.floor((width - left - 4) / 6.4);
    return text.length > most ? `${text.slice(0, most - 1)}…` : text;
  };

  function arrow({ time, entry, from, to, asks, text, tone, note }, i) {
    const y = top + i * rowHeight + 24;
    if (note) return svg("text", { class: "note", x: x(1), y: y - 4, "text-anchor": "middle" }, note);
    const left = x(Math.min(from, to)) + 10, back = from < to ? -7 : 7;
    const rules = asks ? broken(entry) : [];
    const label = asks ? [text, ...rules.map((rule) => `✕ ${rule}`)].join("  ") : `${text} · ${milliseconds(entry.duration_ms)}`;
    const onkeydown = (event) => event.key === "Enter" && open(entry);
    const asButton = asks && { role: "button", tabindex: 0, "data-key": entry.id, "aria-label": `Open entry ${entry.id}: ${label}`, onkeydown };
    return svg("g", { class: ["message", asks ? "asks" : "answers", rules.length ? "bad" : tone].filter(Boolean).join(" "), onclick: () => open(entry), ...asButton },
      svg("title", {}, `#${entry.id} ${label}`),
      svg("rect", { x: 0, y: y - 24, width, height: rowHeight }),
      svg("text", { class: "time", x: gutter, y: y + 4, "text-anchor": "end" }, span(time - rows[0].time)),
      svg("line", { x1: x(from), x2: x(to), y1: y, y2: y }),
      svg("path", { d: `M${x(to)} ${y}l${back} -4v8z` }),
      svg("text", { x: left, y: y - 6 }, fit(label, left)));
  }

  return svg("svg", { class: "sequence", width, height, viewBox: `0 0 ${width} ${height}`, role: "group", "aria-label": "Sequence diagram" },
    lanes.map((name, lane) => [
      svg("line", { class: "lifeline", x1: x(lane), x2: x(lane), y1: top - 6, y2: height }),
      svg("text", { class: "lane", x: x(lane), y: 24, "text-anchor": "middle" }, name)]),
    rows.map(arrow));
}
