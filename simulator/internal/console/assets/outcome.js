// How decisions look: always a mark and a word besides the colour.
import { facts } from "./controls.js";
import { h } from "./dom.js";
import { seconds } from "./format.js";

export const decisions = {
  Permit: { tone: "good", mark: "✓" },
  Deny: { tone: "bad", mark: "✕" },
  NotApplicable: { tone: "plain", mark: "–" },
  Indeterminate: { tone: "warn", mark: "?" },
};

export const badge = (tone, mark, text) => h("span", { class: `badge ${tone}` }, mark && h("span", { "aria-hidden": "true" }, mark), text);

export const decisionBadge = (decision) => badge(decisions[decision].tone, decisions[decision].mark, decision);

export function entryBadge(entry) {
  if (entry.pending) return badge("plain", "…", "Pending");
  if (entry.results?.some((result) => result.decision !== entry.decision)) return badge("plain", "±", "Mixed");
  if (entry.decision) return decisionBadge(entry.decision);
  if (entry.failure || !entry.status) return badge("warn", "!", "Failed");
  if (entry.error || entry.status >= 400) return badge("bad", "✕", entry.status >= 400 ? `HTTP ${entry.status}` : "Refused");
  return badge("plain", "", `HTTP ${entry.status}`);
}

export function verdict(result) {
  const look = decisions[result.decision];
  return h("div", { class: "verdict stack" },
    h("p", { class: "row" }, decisionBadge(result.decision), h("strong", {}, result.resource), h("code", { class: "muted" }, result.reason)),
    result.explanation?.length > 0 && h("ol", { class: "checks" }, result.explanation.map(({ check, outcome, detail }) =>
      h("li", { class: outcome === "decided" && `decided ${look.tone}` },
        h("span", { role: "img", "aria-label": outcome }, outcome === "decided" ? look.mark : "✓"), h("b", {}, check), h("span", {}, detail)))),
    facts(
      ["Message", result.message !== "ok" && result.message],
      ["Obligations", result.obligations?.join(", ")],
      ["TTL", result.ttl_seconds && seconds(result.ttl_seconds)],
      ["Rule", result.rule]));
}
