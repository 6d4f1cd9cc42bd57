// What the audit has found, each finding with the requests that broke its rule.
import { control } from "./control.js";
import { button, card, empty, facts, field, filters, heading, opener, openingRow, problemLine, select, table, values } from "./controls.js";
import { fill, h } from "./dom.js";
import { entryButton, entryDetail, entryTitle } from "./entry.js";
import { count } from "./format.js";
import { badge } from "./outcome.js";
import { withPanel } from "./panel.js";
import { poll, unlessLost } from "./poll.js";
import { query, sandbox } from "./site.js";

const levelBadge = ({ level }) => (level === "must" ? badge("bad", "✕", "Must") : badge("warn", "!", "Should"));

const counted = (n, one, many) => `${count(n)} ${n === 1 ? one : many}`;

const keyOf = ({ rule, client, sandbox }) => JSON.stringify([rule, client, sandbox]);

export function findingsPage({ parameters, signal, link, remember }) {
  const problem = problemLine();
  const content = h("div", { class: "stack" }, h("p", { class: "muted" }, "Asking the audit…"));
  const panel = withPanel(content);
  const form = filters(signal, (chosen) => {
    remember(chosen);
    panel.close();
    refresh();
  }, field("Show", select("all", [["", "Here, since the last reset"], ["true", "All since the start"]], parameters.all)));

  function requests(finding) {
    if ((finding.sandbox ?? "") !== sandbox) {
      return h("p", { class: "muted" }, `They are in the journal of ${finding.sandbox ? `the sandbox ${finding.sandbox}` : "the root"}: `, finding.entries.map((id) => `#${id}`).join(", "));
    }
    const open = (entry) => panel.show(entryTitle(entry), h("div", {}, button(`‹ ${finding.rule}`, () => show(finding))), entryDetail(entry, open));
    const list = h("ol", { class: "hops" });
    const item = (id) => control(`/journal/entries/${id}`, { signal }).then((entry) => entryButton(entry, open), (error) => h("p", { class: "muted" }, `#${id}: ${error.message}`));
    Promise.all(finding.entries.map(item)).then((items) => fill(list, items.map((one) => h("li", {}, one))));
    return list;
  }

  function show(finding) {
    panel.show(finding.rule,
      h("p", { class: "row" }, levelBadge(finding), counted(finding.count, "breach", "breaches")),
      h("p", { class: `notice ${finding.level === "must" ? "bad" : "warn"}` }, finding.message),
      facts(["Rule", finding.sentence], ["Harm", finding.harm], ["Source", finding.source], ["Sandbox", finding.sandbox],
        ["Client", finding.client && h("a", { href: link("journal", { client: finding.client }) }, finding.client)]),
      finding.entries.length > 0 && h("section", { class: "stack tight" }, h("h4", {}, finding.count > finding.entries.length ? "First requests" : "Requests"), requests(finding)));
  }

  const row = (finding) => openingRow(() => show(finding),
    h("td", {}, levelBadge(finding)),
    h("td", {}, opener(keyOf(finding), h("code", {}, finding.rule)),
      finding.client && h("span", { class: "tag", title: finding.client }, `client ${finding.client.slice(0, 8)}`),
      finding.sandbox && finding.sandbox !== sandbox && h("span", { class: "tag" }, finding.sandbox),
      h("p", { class: "muted" }, finding.message)),
    h("td", { class: "number" }, count(finding.count)));

  function list({ findings, judged }) {
    if (judged.length === 0) return empty("Nothing was judged yet", "Point an app or a broker at this simulator, and run its tests.");
    if (findings.length === 0) return empty("No findings", `No call broke any of the ${judged.length} rules that were exercised.`);
    return h("div", { class: "sheet" }, table(["Level", "Rule, and its first breach", ["Count", "number"]],
      h("tbody", {}, findings.toSorted((a, b) => a.level.localeCompare(b.level)).map(row)), { class: "paths findings" }));
  }

  function draw(audit) {
    fill(content,
      card("", h("p", { class: "row" }, h("span", { class: "figure" }, counted(audit.findings.length, "finding", "findings")),
        `in ${counted(audit.app_calls, "call", "calls")} of apps and ${counted(audit.broker_queries, "query", "queries")} of brokers`),
        audit.left_out > 0 && h("p", { class: "muted" }, `Left out: ${counted(audit.left_out, "breach", "breaches")} elsewhere in the process, or from before a reset.`)),
      list(audit),
      card("What no server can check", h("ul", { class: "muted unchecked" }, audit.not_checked.map((item) => h("li", {}, item)))));
  }

  const refresh = poll(signal, (own) => control(`/findings${query(values(form))}`, { signal: own }), draw, unlessLost(problem.show));
  const clear = () => problem.attempt(async () => {
    await control("/findings", { method: "DELETE" });
    panel.close();
    refresh();
  });
  return [heading("Findings", "Where apps and brokers have broken Adobe's checklist. Open one for its requests.", button("Clear", clear)), form, problem.element, panel.element];
}
