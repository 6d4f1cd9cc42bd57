// The calls of one device, or the hops of one call, as a sequence diagram.
import { control } from "./control.js";
import { empty, field, filters, heading, input, problemLine, values } from "./controls.js";
import { diagram } from "./diagram.js";
import { fill, h } from "./dom.js";
import { entryDetail, entryTitle } from "./entry.js";
import { withPanel } from "./panel.js";
import { poll, unlessLost } from "./poll.js";
import { query } from "./site.js";

const mostCalls = 50, widest = 960;

// Only these calls of the broker can lead to a request to the MVPD.
const asksMVPD = ({ endpoint }) => ["broker.authorize", "broker.preauthorize", "broker"].includes(endpoint);

export function sequencePage({ parameters, signal, link, remember }) {
  const problem = problemLine();
  const content = h("div", { class: "stack" });
  const panel = withPanel(content);
  const form = filters(signal, (chosen) => {
    remember(chosen);
    refresh();
  }, field("Device", input("device", parameters.device)), field("Trace", input("trace", parameters.trace)));
  let finishedHops = new Map();
  let latest, drawnWidth;

  const journal = async (filter, own) => (await control(`/journal${query({ limit: mostCalls, ...filter })}`, { signal: own })).entries;

  // The broker's requests to the MVPD are found by their trace, since not all of them name the device.
  async function ofDevice(device, own) {
    const calls = await journal({ device, endpoint: "broker" }, own);
    const known = finishedHops, finished = new Map();
    const hops = await Promise.all(calls.filter(asksMVPD).map(async ({ trace, pending }) => {
      const entries = known.get(trace) ?? (await journal({ trace }, own)).filter(({ endpoint }) => !endpoint.startsWith("broker"));
      if (!pending) finished.set(trace, entries);
      return entries;
    }));
    finishedHops = finished;
    return { entries: [...calls, ...hops.flat()], cut: calls.length === mostCalls };
  }

  async function load(own) {
    const { device, trace } = values(form);
    if (!device && !trace) return {};
    const { findings } = await control("/findings", { signal: own });
    return { findings, ...(trace ? { entries: await journal({ trace }, own) } : await ofDevice(device, own)) };
  }

  const open = (entry) => panel.show(entryTitle(entry), entryDetail(entry, open));

  function draw(loaded) {
    const { entries, findings, cut } = (latest = loaded);
    drawnWidth = content.parentElement.clientWidth;
    if (!entries) {
      fill(content, empty("Pick a device", "Follow “Its calls” on the ", h("a", { href: link("devices") }, "Devices"), " page, or type an id or a trace above."));
    } else if (entries.length === 0) {
      fill(content, empty("No request matches", "Give a whole device id, decoded, or a whole trace."));
    } else {
      const broken = ({ id }) => findings.filter((finding) => finding.entries.includes(id)).map(({ rule }) => rule);
      fill(content, h("div", { class: "sheet" }, diagram(entries, Math.min(drawnWidth - 2, widest), broken, open)), cut && h("p", { class: "muted" }, `These are the device's newest ${mostCalls} calls.`));
    }
  }

  const resized = new ResizeObserver(() => requestAnimationFrame(() => latest && content.parentElement.clientWidth !== drawnWidth && draw(latest)));
  resized.observe(content.parentElement);
  signal.addEventListener("abort", () => resized.disconnect());
  const refresh = poll(signal, load, draw, unlessLost(problem.show));
  return [heading("Sequence", "What passed between app, broker and MVPD, for one device or one trace. Open an arrow for its messages."), form, problem.element, panel.element];
}
