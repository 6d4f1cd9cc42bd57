// One entry of the journal, in full.
import { control } from "./control.js";
import { button, facts } from "./controls.js";
import { fill, h } from "./dom.js";
import { clip, count, milliseconds, utc } from "./format.js";
import { entryBadge, verdict } from "./outcome.js";
import { query } from "./site.js";

const mostResults = 20;

export const entryTitle = (entry) => `#${entry.id} ${entry.method} ${clip(entry.path)}`;

const section = (title, ...content) => h("section", { class: "stack tight" }, h("h4", {}, title), content);

export const message = (title, text, open) => text && h("details", { open }, h("summary", {}, title), h("pre", { tabindex: 0 }, text));

// entryButton is an entry's line in a list of the class hops.
export const entryButton = (entry, open, current) =>
  button([h("code", {}, entry.endpoint), h("span", { class: "clipped muted" }, clip(entry.resource ?? entry.code ?? entry.path)), entryBadge(entry), h("span", { class: "muted" }, milliseconds(entry.duration_ms))],
    () => open(entry), { "aria-current": current && "true" });

const sequenceLink = (name, value) => value && h("a", { href: `#/sequence${query({ [name]: value })}`, title: "Show as a sequence diagram" }, clip(value));

// With openEntry, the detail also lists the other hops of the entry's trace, each of which opens by it.
export function entryDetail(entry, openEntry) {
  const results = entry.results ?? [];
  const more = results.length > mostResults && button(`Show all ${count(results.length)} results`, () => more.replaceWith(...results.slice(mostResults).map(verdict)));
  const exchange = [
    section("Exchange", facts(
      ["Subscriber", entry.subscriber],
      ["Address", entry.ip],
      ["Requestor", entry.requestor],
      ["Device", sequenceLink("device", entry.device)],
      ["Client", clip(entry.client)],
      ["Code", entry.code],
      ["Trace", sequenceLink("trace", entry.trace)],
      ["Endpoint", [entry.endpoint, entry.mvpd].filter(Boolean).join(" of ")],
      ["Error", entry.error && h("code", {}, entry.error)],
      ["Action", entry.action],
      ["Source", entry.cached && "the broker's cache of permits"],
      ["Answer", entry.pending ? "none yet" : `${entry.status ? `HTTP ${entry.status}` : "no status,"} after ${milliseconds(entry.duration_ms)}`],
      ["Time", utc(entry.time)],
      ["Clock", entry.clock && utc(entry.clock)])),
    message("Raw request", entry.request, false),
    message("Raw response", entry.response, true),
  ];
  return [
    results.length === 0 && h("p", { class: "row" }, entryBadge(entry), h("strong", {}, entry.resource)),
    results.slice(0, mostResults).map(verdict),
    more,
    entry.note && entry.note !== results[0]?.message && h("p", {}, entry.note),
    entry.fault && section("Fault", facts(
      ["Fired", (entry.faults ?? [entry.fault]).join(", ")],
      ["Failure", entry.failure],
      ["Delay", entry.delay_ms && milliseconds(entry.delay_ms)])),
    entry.departures && section("Departures", h("ul", { class: "notice warn" }, entry.departures.map((text) => h("li", {}, text)))),
    entry.trace && openEntry ? belowHops(entry, openEntry, exchange) : exchange,
  ];
}

// The hops have to be fetched. What stands below them comes in with them, so that no link jumps away under the mouse.
function belowHops(entry, openEntry, below) {
  const element = h("div", { class: "stack" });
  const item = (hop) => h("li", {}, entryButton(hop, openEntry, hop.id === entry.id));
  const list = ({ entries }) => entries.length > 1 && h("ol", { class: "hops" }, entries.sort((a, b) => Date.parse(a.time) - Date.parse(b.time)).map(item));
  control(`/journal${query({ trace: entry.trace, limit: 100 })}`)
    .then(list, (error) => h("p", { class: "notice error" }, error.message))
    .then((hops) => fill(element, hops && section("Hops of this call", hops), below));
  return element;
}
