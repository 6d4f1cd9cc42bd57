// The live journal.
import { control } from "./control.js";
import { button, empty, field, filters, heading, input, opener, openingRow, problemLine, select, table, values } from "./controls.js";
import { fill, h } from "./dom.js";
import { entryDetail, entryTitle } from "./entry.js";
import { follow } from "./feed.js";
import { clip, count, milliseconds, timeOfDay } from "./format.js";
import { decisions, entryBadge } from "./outcome.js";
import { withPanel } from "./panel.js";
import { unlessLost } from "./poll.js";

const mostRows = 200;

const appFilters = [["Device", "device"], ["Client", "client"], ["Code", "code"], ["Requestor", "requestor"], ["Error", "error"], ["Action", "action"]];

export const endpointFilter = (chosen) => field("Endpoint", select("endpoint", [["", "Any"], "authz", "saml", "oauth", "broker", "unknown"], chosen));

export const scopeFilter = ({ several, mvpd, parameters }) => several && field("MVPD", select("only", [["", "Any"], mvpd], parameters.only));

// A rule that asks for parental control is one, to the viewer.
const reasonOf = ({ reason, obligations }) => (reason === "parental-control" || obligations?.includes("restrict-pc") ? "parental control" : reason);

// What the broker decides alone, by degradation or a temporary pass, has an explanation and no reason.
function why({ results = [], error, failure, note, explanation }) {
  return clip([...new Set(results.map(reasonOf))].filter(Boolean).join(", ") || error || failure || note || explanation?.at(-1)?.detail);
}

export function journalPage(page) {
  const { parameters, signal } = page;
  const problem = problemLine();
  const body = h("tbody");
  const list = h("div", { class: "sheet", hidden: true }, table(
    [["Time", "time"], ["Endpoint", "endpoint"], ["Subscriber", "who"], ["Device", "device"], ["Resource", "what"], ["Outcome", "outcome"], ["Why", "why"], ["Took", "took"]], body, { class: "journal" }));
  const nothing = h("div");
  const status = h("span", { class: "status", role: "status" }, "Connecting…");
  const footer = h("p", { class: "muted" });
  const panel = withPanel([list, nothing, footer], () => choose(undefined));
  const pause = button("Pause", () => {
    paused = !paused;
    fill(pause, paused ? "Resume" : "Pause");
    if (latest) draw(latest);
  });
  const text = (label, name) => field(label, input(name, parameters[name], { placeholder: "Any" }));
  const form = filters(signal, start, text("Subscriber", "subscriber"), text("Resource", "resource"),
    field("Decision", select("decision", [["", "Any"], ...Object.keys(decisions)], parameters.decision)),
    text("Reason", "reason"), text("Obligation", "obligation"), text("Fault", "fault"), endpointFilter(parameters.endpoint), scopeFilter(page),
    h("details", { class: "more", open: appFilters.some(([, name]) => parameters[name]) }, h("summary", {}, "Filters for apps"),
      h("div", { class: "toolbar" }, appFilters.map(([label, name]) => text(label, name)))));
  let rows = new Map();
  let following, latest, chosen, newestShown = 0, paused = false;

  function start() {
    paused = false;
    fill(pause, "Pause");
    const { only, ...filter } = values(form);
    page.remember({ only, ...filter });
    following?.abort();
    following = new AbortController();
    follow(following.signal, { ...filter, mvpd: only }, mostRows, draw, unlessLost(problem.show));
  }

  function choose(entry) {
    chosen = entry;
    for (const row of rows.values()) row.element.classList.toggle("chosen", row.id === entry?.id);
    if (entry) panel.show(entryTitle(entry), entryDetail(entry, choose));
  }

  function draw(feed) {
    latest = feed;
    const state = paused ? "paused" : feed.state;
    const behind = feed.entries.at(-1)?.id > newestShown;
    const label = { live: "Live", busy: "Busy: sampling", stopped: "Not connected", paused: behind ? "Paused: more has come" : "Paused" }[state];
    if (status.textContent !== label) fill(status, label);
    status.dataset.state = state;
    if (paused) return;
    newestShown = feed.entries.at(-1)?.id ?? 0;
    drawRows(feed.entries);
    const ended = chosen?.pending && feed.entries.find((entry) => entry.id === chosen.id && !entry.pending);
    if (ended) panel.update(entryTitle(ended), entryDetail((chosen = ended), choose));
    list.hidden = feed.entries.length === 0;
    if (!list.hidden || feed.state === "stopped") fill(nothing);
    else if (Object.values(values(form)).some(Boolean)) fill(nothing, empty("No request matches", "A filter takes a whole value, in any letter case."));
    else fill(nothing, empty("No requests yet", "Point a broker or an app at this simulator, or ", h("a", { href: page.link("try") }, "try a request"), "."));
    fill(footer, feed.entries.length === mostRows && `These are the newest ${mostRows}. Filters search the whole journal. `,
      feed.dropped > 0 && `Its bounds have pushed out at least ${count(feed.dropped)} entries.`);
  }

  // Rows that stay are not touched, so that they keep the focus and the selection.
  function drawRows(entries) {
    const before = rows;
    const key = (entry) => `${entry.id} ${entry.time} ${entry.pending}`;
    rows = new Map(entries.map((entry) => [key(entry), before.get(key(entry)) ?? { id: entry.id, element: row(entry) }]));
    for (const [name, { element }] of before) if (!rows.has(name)) element.remove();
    let below = null;
    for (const { element } of rows.values()) {
      if (!element.parentNode) body.insertBefore(element, below);
      below = element;
    }
  }

  function row(entry) {
    const others = (entry.results?.length ?? 1) - 1;
    const element = openingRow(() => choose(entry),
      h("td", { class: "time" }, opener(entry.id, timeOfDay(entry.time), { "aria-label": `Open entry ${entry.id}` })),
      h("td", { class: "endpoint" }, entry.endpoint),
      h("td", { class: "who" }, clip(entry.subscriber)),
      h("td", { class: "device" }, clip(entry.device)),
      h("td", { class: "what" }, entry.resource ? clip(entry.resource) : h("span", { class: "muted" }, clip(entry.path)), others > 0 && h("span", { class: "muted" }, ` +${others}`)),
      h("td", { class: "outcome" }, entryBadge(entry)),
      h("td", { class: "why" }, entry.endpoint !== "authz" && h("span", { class: "via" }, `${entry.endpoint} `), why(entry),
        entry.action && h("span", { class: "tag" }, `action: ${entry.action}`),
        entry.cached && h("span", { class: "tag" }, "cached"),
        entry.fault && h("span", { class: "tag" }, `fault: ${clip(entry.fault)}`),
        entry.departures && h("span", { class: "tag" }, "departs")),
      h("td", { class: "took" }, !entry.pending && milliseconds(entry.duration_ms)));
    element.classList.toggle("chosen", entry.id === chosen?.id);
    return element;
  }

  const clear = () => problem.attempt(async () => {
    await control("/journal", { method: "DELETE" });
    if (signal.aborted) return;
    panel.close();
    start();
  });

  signal.addEventListener("abort", () => following.abort());
  start();
  return [heading("Journal", "Every request as it arrives. Open one to see why it was decided so.", status, pause, button("Clear", clear)), form, problem.element, panel.element];
}
