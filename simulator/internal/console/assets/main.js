// The frame: the pickers, the state of the connection, and the page that the URL's fragment names.
import { control, Unreachable } from "./control.js";
import { empty, options } from "./controls.js";
import { coveragePage } from "./coverage.js";
import { demoPage } from "./demo.js";
import { devicesPage } from "./devices.js";
import { fill, h } from "./dom.js";
import { faultsPage } from "./faults.js";
import { findingsPage } from "./findings.js";
import { gridPage } from "./grid.js";
import { journalPage } from "./journal.js";
import { latencyPage } from "./latency.js";
import { poll } from "./poll.js";
import { sequencePage } from "./sequence.js";
import { query, root, sandbox, sandboxURL } from "./site.js";
import { startPage } from "./start.js";
import { tryPage } from "./try.js";
import { viewerPage } from "./viewer.js";

// A tab is for a role, and has one page or several views of the same thing.
const tabs = [
  { title: "Demo", pages: [{ name: "demo", open: demoPage, standsAlone: true }] },
  { role: "Testers", title: "Devices", pages: [{ name: "devices", title: "Devices", open: devicesPage }, { name: "viewer", title: "Viewer", open: viewerPage }] },
  { title: "Accounts", pages: [{ name: "grid", title: "Grid", open: gridPage }, { name: "try", title: "Try", open: tryPage }] },
  { title: "Faults", pages: [{ name: "faults", open: faultsPage }] },
  { role: "Developers", title: "Journal", pages: [
    { name: "journal", title: "Journal", open: journalPage, standsAlone: true },
    { name: "sequence", title: "Sequence", open: sequencePage, standsAlone: true },
    { name: "latency", title: "Latency", open: latencyPage, standsAlone: true }] },
  { title: "Verdicts", pages: [{ name: "findings", title: "Findings", open: findingsPage, standsAlone: true }, { name: "coverage", title: "Coverage", open: coveragePage }] },
];
const pages = [{ name: "", open: startPage, standsAlone: true }, ...tabs.flatMap((tab) => tab.pages.map((page) => ({ title: tab.title, ...page, tab })))];

const [view, nav, views, trouble, mvpdPicker, sandboxPicker] = ["view", "nav", "views", "trouble", "mvpd", "sandbox"].map((id) => document.getElementById(id));
const forever = new AbortController().signal;
let mvpds, shown;

function place() {
  const [, name, search] = location.hash.match(/^#?\/?([^?]*)(.*)$/s);
  const parameters = Object.fromEntries(new URLSearchParams(search));
  const mvpd = mvpds?.find(([id]) => id.toLowerCase() === parameters.mvpd?.toLowerCase()) ?? mvpds?.[0];
  return { page: pages.find((page) => page.name === name) ?? pages[0], parameters, mvpd: mvpd?.[0] };
}

function show() {
  if (!mvpds) return;
  const { page, parameters, mvpd } = place();
  const link = (name, rest = {}) => `#/${name}${query({ ...rest, mvpd: mvpds.length > 1 && mvpd })}`;
  shown?.abort();
  shown = new AbortController();
  document.title = [page.title, sandbox, "mvpdsim"].filter(Boolean).join(" · ");
  const entry = (title, name, current) => h("a", { href: link(name), "aria-current": current && "page", "data-key": name }, title);
  fill(nav, tabs.map((tab) => [tab.role && h("span", { class: "role" }, tab.role), entry(tab.title, tab.pages[0].name, tab === page.tab)]));
  fill(views, page.tab?.pages.length > 1 && page.tab.pages.map(({ title, name }) => entry(title, name, name === page.name)));
  fill(mvpdPicker, options(mvpds, mvpd)).parentElement.hidden = !mvpd;
  if (!mvpd && !page.standsAlone) {
    fill(view, empty("No scenario is loaded", "Send one with ", h("code", {}, "PUT /_sim/mvpds/{id}"), "."));
    return;
  }
  const remember = (rest) => history.replaceState(null, "", link(page.name, rest));
  fill(view, page.open({ mvpd, several: mvpds.length > 1, parameters, link, remember, signal: shown.signal }));
}

function report(error) {
  const text = error instanceof Unreachable ? "The connection to the simulator is lost. What you see may be out of date. Trying again…" : error?.message;
  trouble.hidden = !error;
  if (trouble.textContent !== text) fill(trouble, text);
}

poll(forever, async (signal) => {
  const summaries = (await control("/mvpds", { signal })).mvpds;
  return summaries.map(({ id, name }) => [id, name ?? id]);
}, (loaded) => {
  mvpds = loaded;
  show();
}, report);

poll(forever, async (signal) => (await control("/sandboxes", { signal, from: root })).sandboxes.map(({ name }) => name), (names) => {
  const all = [...new Set([...names, sandbox])].filter(Boolean);
  fill(sandboxPicker, options([["", "No sandbox"], ...all], sandbox)).parentElement.hidden = all.length === 0;
}, () => {}); // whatever breaks this call breaks the one above too, which reports it

mvpdPicker.addEventListener("change", () => (location.hash = `#/${place().page.name}${query({ mvpd: mvpdPicker.value })}`));
sandboxPicker.addEventListener("change", () => {
  const name = sandboxPicker.value;
  location.assign(`${name ? sandboxURL(name) : root}#/${place().page.name}`);
});
addEventListener("hashchange", show);
