// Which paths through the scenario clients took, and how to take the rest.
import { control } from "./control.js";
import { card, facts, field, filters, heading, opener, openingRow, problemLine, select, table, values } from "./controls.js";
import { command, curl } from "./curl.js";
import { fill, h } from "./dom.js";
import { count } from "./format.js";
import { badge } from "./outcome.js";
import { withPanel } from "./panel.js";
import { poll, unlessLost } from "./poll.js";
import { mvpdURL, xmlType } from "./request.js";
import { at, query } from "./site.js";
import { adminToken } from "./token.js";

function standing(path) {
  if (!path.reachable) return { order: 2, badge: badge("plain", "–", path.undecided ? "Undecided" : "Unreachable") };
  return path.count ? { order: 1, badge: badge("good", "✓", "Taken") } : { order: 0, badge: badge("bad", "✕", "Missed") };
}

function commands(mvpd, path) {
  const setup = (path.setup ?? []).map((call) => ({ method: call.method, url: at(call.path), body: call.body && JSON.stringify(call.body), admin: Boolean(adminToken()) }));
  const requests = path.http?.map((request) => ({ ...request, url: at(request.url), admin: request.url.startsWith("/_sim/") && Boolean(adminToken()) })) ?? [{ method: "POST", url: mvpdURL(mvpd, "/xacml"), headers: xmlType, body: path.request }];
  return [...setup, ...requests].map(curl).join("\n\n");
}

function detail(mvpd, path) {
  if (!path.reachable) return [h("p", {}, path.description), h("p", { class: "notice" }, path.why)];
  const kept = [...new Set(path.http?.flatMap((request) => request.keep ?? []))];
  return [h("p", {}, path.description),
    facts(["Subscriber", path.subscriber], ["Resource", path.resource], ["Rating", path.rating], ["Address", path.ip], ["Requestor", path.requestor],
      ["Decision", path.decision], ["Reason", path.reason], ["Obligations", path.obligations?.join(", ")], ["Failure", path.failure]),
    h("h4", {}, "How to take it"),
    path.sign_as && h("p", { class: "notice warn" }, `Sign the query first, with the key of ${path.sign_as}.`),
    kept.length > 0 && h("p", { class: "notice warn" }, `Replace ${kept.map((name) => `{${name}}`).join(", ")} with what the earlier answers give.`),
    command(commands(mvpd, path)).element];
}

// An app's paths have long names, which should wrap between their words.
const wrapping = (name) => name.split(/(?<=[:/_])/).map((word) => [word, h("wbr")]);

const sets = { "": {}, app: { for: "app" }, errors: { for: "app", all_errors: "true" } };

export function coveragePage({ mvpd, parameters, signal, remember }) {
  const problem = problemLine();
  const content = h("div", { class: "stack" }, h("p", { class: "muted" }, "Finding the paths…"));
  const panel = withPanel(content);
  const form = filters(signal, (chosen) => {
    remember(chosen);
    panel.close();
    refresh();
  }, field("Paths of", select("for", [["", "A broker"], ["app", "An app"], ["errors", "An app, with all errors"]], parameters.for)),
  field("Taken", select("all", [["", "Here, since the last reset"], ["true", "Anywhere since the start"]], parameters.all)));

  const row = (path) => openingRow(() => panel.show(wrapping(path.path), detail(mvpd, path)),
    h("td", {}, standing(path).badge),
    h("td", {}, opener(path.path, h("code", {}, wrapping(path.path)))),
    h("td", { class: "wide muted" }, path.reachable ? path.description : path.why),
    h("td", { class: "number" }, path.reachable && count(path.count)));

  function draw({ mvpds: [{ percent, taken, reachable, paths }] }) {
    const undecided = paths.filter((path) => path.undecided).length;
    const elsewhere = paths.filter((path) => path.reachable && !path.count && path.elsewhere).length;
    fill(content,
      card("", h("p", { class: "row" }, h("span", { class: "figure" }, `${percent}%`), `${count(taken)} of ${count(reachable)} reachable paths taken`,
        undecided > 0 && badge("warn", "?", `${count(undecided)} more undecided`)),
        h("progress", { max: 100, value: percent, "aria-label": "Coverage" }),
        elsewhere > 0 && h("p", { class: "muted" }, `Sandboxes, or runs before a reset, took ${count(elsewhere)} of the missed paths.`)),
      h("div", { class: "sheet" }, table(["State", "Path", ["What it is", "wide"], ["Count", "number"]],
        h("tbody", {}, paths.toSorted((a, b) => standing(a).order - standing(b).order).map(row)), { class: "paths" })));
  }

  function load(own) {
    const chosen = values(form);
    return control(`/coverage${query({ mvpd, all: chosen.all, ...sets[chosen.for] })}`, { signal: own });
  }

  const refresh = poll(signal, load, draw, unlessLost(problem.show));
  return [heading("Coverage", "Each outcome that a broker or an app can meet here, and whether one has. Open one for the requests that lead to it."), form, problem.element, panel.element];
}
