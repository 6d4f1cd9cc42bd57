// How long the newest requests took.
import { empty, filters, heading, problemLine, table, values } from "./controls.js";
import { fill, h } from "./dom.js";
import { entryDetail, entryTitle } from "./entry.js";
import { follow } from "./feed.js";
import { count, milliseconds } from "./format.js";
import { endpointFilter, scopeFilter } from "./journal.js";
import { withPanel } from "./panel.js";
import { plot, plotLegend } from "./plot.js";
import { unlessLost } from "./poll.js";

const mostPoints = 500;

function summary(name, entries) {
  const sorted = entries.map((entry) => entry.duration_ms).sort((a, b) => a - b);
  const rank = (share) => milliseconds(sorted[Math.ceil(share * sorted.length) - 1]);
  return h("tr", {}, h("th", { scope: "row" }, name), [count(sorted.length), ...[0.5, 0.9, 0.99, 1].map(rank)].map((text) => h("td", { class: "number" }, text)));
}

export function latencyPage(page) {
  const problem = problemLine();
  const content = h("div", { class: "stack" }, h("p", { class: "muted" }, "Reading the journal…"));
  const panel = withPanel(content);
  const form = filters(page.signal, start, endpointFilter(page.parameters.endpoint), scopeFilter(page));
  const open = (entry) => panel.show(entryTitle(entry), entryDetail(entry, open));
  let following, latest, width;

  function start() {
    const { only, endpoint } = values(form);
    page.remember({ only, endpoint });
    following?.abort();
    following = new AbortController();
    follow(following.signal, { endpoint, mvpd: only }, mostPoints, draw, unlessLost(problem.show));
  }

  function draw(feed) {
    [latest, width] = [feed, content.clientWidth];
    const done = feed.entries.filter((entry) => !entry.pending);
    if (done.length === 0) return fill(content, empty("Nothing to plot yet", "Each request appears here once it is answered."));
    const endpoints = [...new Set(done.map((entry) => entry.endpoint))].sort();
    fill(content, h("div", { class: "sheet" }, plot(done, Math.max(width, 280) - 2, open)), plotLegend(),
      h("div", { class: "sheet" }, table(["Endpoint", ...["Count", "p50", "p90", "p99", "Max"].map((label) => [label, "number"])], h("tbody", {},
        endpoints.map((name) => summary(name, done.filter((entry) => entry.endpoint === name))),
        endpoints.length > 1 && summary("All", done)), { class: "percentiles" })));
  }

  const resized = new ResizeObserver(() => requestAnimationFrame(() => latest && content.clientWidth !== width && draw(latest)));
  resized.observe(content);
  page.signal.addEventListener("abort", () => {
    following.abort();
    resized.disconnect();
  });
  start();
  return [heading("Latency", `The newest ${mostPoints} requests, as the simulator timed them, injected delays included.`), form, problem.element, panel.element];
}
