// Switches for an MVPD's faults.
import { clockCard } from "./clock.js";
import { control, mvpdPath } from "./control.js";
import { button, card, empty, field, heading, problemLine } from "./controls.js";
import { degradationCard } from "./degradation.js";
import { fill, h } from "./dom.js";
import { poll, unlessLost } from "./poll.js";
import { memory } from "./site.js";

// The prefix keeps a preset from being taken for a fault of the scenario.
const presets = [
  ["Slow: 2 s", { name: "preset-slow", latency: "2s" }],
  ["Long tail", { name: "preset-long-tail", latency: { median: "80ms", p99: "900ms" } }],
  ["Outage: 503", { name: "preset-outage", fail: { kind: "http", status: 503 } }],
  ["Flaky: 1 in 5", { name: "preset-flaky", every: 5, fail: { kind: "http", status: 500 } }],
  ["Reset connections", { name: "preset-resets", fail: "reset" }],
  ["Hang", { name: "preset-hangs", fail: "hang" }],
  ["Malformed XML", { name: "preset-malformed", fail: "malformed-xml" }],
  ["Indeterminate", { name: "preset-indeterminate", fail: "indeterminate" }],
];

// flow writes a value as YAML's flow style does, less the quotes.
function flow(value) {
  if (Array.isArray(value)) return value.length === 1 ? flow(value[0]) : `[${value.map(flow).join(", ")}]`;
  return typeof value === "object" ? `{${pairs(value)}}` : String(value);
}

const pairs = (object) => Object.entries(object).map(([key, value]) => `${key}: ${flow(value)}`).join(", ");

const same = (a, b) => a.name.toLowerCase() === b.name.toLowerCase();

export function faultsPage({ mvpd, signal }) {
  const [loading, problem, mistakes] = [problemLine(), problemLine(), problemLine()];
  const path = mvpdPath(mvpd, "/faults");
  // The API only adds and removes faults, so the tab keeps those that are off, and every switch's place.
  const switches = memory(`faults of ${mvpd}`);
  const known = () => switches.get() ?? [];
  const list = h("div", { id: "switches" });
  const text = h("textarea", { name: "preset-fault", rows: 4, required: true, spellcheck: "false", placeholder: "name: recovers\nfirst: 2\nfail: {kind: http, status: 503, retry_after: 2s}" });
  let queue = Promise.resolve();

  // Loads and changes take turns, so that a load never takes a fault that was just switched off for one that is gone.
  function inTurn(action) {
    const result = queue.then(action);
    queue = result.catch(() => {});
    return result;
  }

  async function load() {
    const { faults } = await control(path, { signal });
    const kept = known().flatMap(({ fault, on }) => {
      const live = faults.find((each) => same(each, fault));
      return live ? { fault: live, on: true } : on ? [] : { fault, on };
    });
    switches.set([...kept, ...faults.filter((fault) => !kept.some((each) => same(each.fault, fault))).map((fault) => ({ fault, on: true }))]);
    return known();
  }

  const change = (line, action) => line.attempt(() => inTurn(action)).then(refresh);
  const isOn = (fault) => known().some((each) => each.on && same(each.fault, fault));
  const add = (body) => control(path, { method: "POST", body });

  async function switchOff(fault) {
    if (isOn(fault)) await control(`${path}/${encodeURIComponent(fault.name)}`, { method: "DELETE" });
    switches.set(known().map((each) => (same(each.fault, fault) ? { ...each, on: false } : each)));
  }

  async function switchOn(fault) {
    if (!isOn(fault)) await add(fault);
    await load();
  }

  async function remove(fault) {
    await switchOff(fault);
    switches.set(known().filter((each) => !same(each.fault, fault)));
  }

  function row({ fault, on }) {
    const { name, ...rest } = fault;
    return h("li", {},
      button("", () => change(problem, () => (on ? switchOff : switchOn)(fault)), { class: "switch", role: "switch", "aria-checked": String(on), "aria-label": name, "data-key": name }),
      h("div", {}, h("strong", {}, name), !on && h("span", { class: "tag" }, "off"), h("code", { class: "muted" }, pairs(rest))),
      button("Remove", () => change(problem, () => remove(fault)), { "aria-label": `Remove ${name}` }));
  }

  function onsubmit(event) {
    event.preventDefault();
    change(mistakes, async () => {
      await add(text.value);
      text.value = "";
    });
  }

  const draw = (all) => fill(list, all.length ? h("ul", { class: "switches" }, all.map(row)) : empty("No faults", "This MVPD answers at once, and correctly."));
  const refresh = poll(signal, () => inTurn(load), draw, unlessLost(loading.show));
  return [heading("Faults and the clock", "Changes apply at once, to every client."), h("div", { class: "columns" },
    h("div", { class: "stack" },
      card("Faults", loading.element, problem.element, list, h("h4", {}, "Presets"),
        h("div", { class: "row" }, presets.map(([label, fault]) => button(label, () => change(problem, () => switchOn(fault)))))),
      card("Add a fault", h("form", { class: "stack", onsubmit }, field("YAML or JSON, as in a scenario file", text), mistakes.element, h("div", {}, h("button", {}, "Add"))))),
    h("div", { class: "stack" }, clockCard(signal), degradationCard(mvpd, signal)))];
}
