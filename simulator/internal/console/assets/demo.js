// Plays a script in a sandbox of its own, for an audience.
import { control, mvpdPath } from "./control.js";
import { button, card, heading, problemLine, select } from "./controls.js";
import { diagram } from "./diagram.js";
import { fill, h } from "./dom.js";
import { randomID } from "./encoding.js";
import { entryDetail, entryTitle } from "./entry.js";
import { badge } from "./outcome.js";
import { withPanel } from "./panel.js";
import { sleep } from "./poll.js";
import { memory, query, sandboxURL } from "./site.js";

const nameOf = ({ builtin, mvpd }) => builtin ?? `${mvpd} (served here)`;

// Play leaves the audience the time to read each step's narration.
const readingTime = ({ say = "" }) => 1500 + 35 * say.length;

function lock(result) {
  if (!result) return badge("plain", "", "Not asked yet");
  if (result.decision === "Permit") return badge("good", "▶", "Unlocked");
  return result.decision === "Indeterminate" ? badge("warn", "!", "Unavailable") : badge("bad", "✕", "Locked");
}

export function demoPage({ parameters, signal, remember }) {
  const problem = problemLine();
  const ownSandbox = memory("sandbox for demos");
  if (!ownSandbox.get()) ownSandbox.set(`demo-${randomID().slice(0, 8)}`);
  const path = `/demos/${ownSandbox.get()}`, from = sandboxURL(ownSandbox.get());
  const [picker, screen, tiles, hops, outcome] = [h("div"), h("h3"), h("div", { class: "tiles" }), h("div"), h("div", { class: "stack tight" })];
  const [narration, progress] = [h("p", { class: "narration" }), h("p", { class: "muted" })];
  const [play, next] = [button("Play", () => (playing ? pause() : playOn()), { class: "primary" }), button("Next", () => byHand(playStep))];
  const panel = withPanel([
    h("section", { class: "card stack", "aria-live": "polite" }, progress, narration),
    h("div", { class: "columns" }, card("", screen, tiles), card("Between app, broker and MVPD", hops, outcome))]);
  const open = (entry) => panel.show(entryTitle(entry), entryDetail(entry, open));
  // Each device has its own last answers, which are its locks. So has each subscriber whom a step asks about with no broker.
  let demo, step, channels, viewer, viewers, lastEntry, playing;
  let queue = Promise.resolve();

  const ended = () => step && step.number === demo.steps;

  // Clicks wait for the step under way, and an error ends the playing.
  function inTurn(action) {
    queue = queue.then(action).then(() => problem.show(null), (error) => {
      pause();
      problem.show(error);
    });
    return queue;
  }

  function byHand(action) {
    pause();
    inTurn(action);
  }

  async function restart() {
    await control(path, { method: "PUT", body: { builtin: demo.builtin, mvpd: demo.mvpd }, signal });
    channels = (await control(mvpdPath(demo.mvpd, "/resources?kind=channel&limit=12"), { from, signal })).resources.map(({ id }) => id);
    [step, viewer, viewers, lastEntry] = [undefined, undefined, new Map(), 0];
    draw([]);
  }

  async function playStep() {
    if (ended()) return;
    step = await control(`${path}/next`, { method: "POST", signal });
    if (step.device || step.results) {
      const key = JSON.stringify([step.device, !step.device && step.subscriber]);
      if (!viewers.has(key)) viewers.set(key, { answers: new Map() });
      viewer = viewers.get(key);
      viewer.name = step.subscriber ?? viewer.name;
      viewer.title = step.device ? `What ${viewer.name ?? "this viewer"} sees` : `What the MVPD says of ${viewer.name}`;
      for (const result of step.results ?? []) viewer.answers.set(result.resource, result);
    }
    const { entries } = await control(`/journal${query({ since: String(lastEntry) })}`, { from, signal });
    lastEntry = entries.at(-1)?.id ?? lastEntry;
    draw(entries);
  }

  function pause() {
    playing = undefined;
    fill(play, "Play");
  }

  async function playOn() {
    const own = (playing = {});
    fill(play, "Pause");
    if (ended()) await inTurn(restart);
    while (playing === own && !signal.aborted) {
      await inTurn(playStep);
      if (ended()) pause();
      else await sleep(readingTime(step ?? {}));
    }
  }

  function draw(entries) {
    const answers = viewer?.answers ?? new Map();
    fill(progress, step ? `Step ${step.number} of ${demo.steps}${ended() ? ". The end." : ""}` : `${demo.steps} steps`);
    fill(narration, step ? step.say ?? step.action : demo.description || nameOf(demo));
    fill(outcome, step?.say && h("p", { class: "muted" }, step.action), step?.headline && h("p", {}, h("strong", {}, step.headline), " ", step.detail),
      step?.results?.map(({ resource, decision, particulars }) => h("p", {}, h("strong", {}, `${resource}: ${decision}`), " ", h("span", { class: "muted" }, particulars))),
      step?.mismatches?.map((text) => h("p", { class: "notice error" }, text)));
    fill(screen, viewer?.title ?? "What the viewer sees");
    fill(tiles, [...new Set([...channels, ...answers.keys()])].map((id) => {
      const result = answers.get(id);
      return h("div", { class: step?.results?.includes(result) ? "tile still fresh" : "tile still" }, h("strong", {}, id), h("span", { class: "row" }, lock(result)),
        h("span", { class: "muted" }, result?.decision !== "Permit" && result?.message));
    }));
    fill(hops, entries.length > 0 ? diagram(entries, hops.parentElement.clientWidth - 32, () => [], open) : h("p", { class: "muted" }, "No request is made in this step."));
    next.setAttribute("aria-disabled", String(Boolean(ended())));
  }

  inTurn(async () => {
    const { demos } = await control("/demos", { signal });
    const choose = (name) => (demo = demos.find((each) => nameOf(each) === name) ?? demos.find(({ builtin }) => builtin === "demo-upgrade"));
    const onchange = ({ target }) => {
      remember({ demo: target.value });
      byHand(() => {
        choose(target.value);
        return restart();
      });
    };
    choose(parameters.demo);
    fill(picker, select("demo", demos.map(nameOf), nameOf(demo), { onchange, "aria-label": "Demo" }));
    await restart();
  });
  return [heading("Demo", "A script, played in a sandbox of its own, so that it disturbs nobody.", picker, play, next, button("Restart", () => byHand(restart))), problem.element, panel.element];
}
