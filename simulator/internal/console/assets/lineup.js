// The viewer's channels. Preauthorization locks and unlocks them, and opening one authorizes it.
import { control, mvpdPath } from "./control.js";
import { button, empty, facts, pager, problemLine } from "./controls.js";
import { fill, h } from "./dom.js";
import { message } from "./entry.js";
import { utc } from "./format.js";
import { badge } from "./outcome.js";
import { withPanel } from "./panel.js";
import { query } from "./site.js";

const standing = (decision) => [lock(decision), decision.remembered && h("span", { class: "tag", title: "The app has asked twice in the last minute." }, "remembered")];

function lock({ authorized, error }) {
  if (authorized) return badge("good", "▶", "Unlocked");
  return error?.action === "retry" ? badge("warn", "!", "Unavailable") : badge("bad", "✕", "Locked");
}

const why = ({ error }) => error?.details || error?.message;

// decide is missing until the viewer has signed in. One preauthorization takes at most batch channels.
export function lineup({ mvpd, decide, batch, signal }) {
  const problem = problemLine();
  const content = h("div", { class: "stack" });
  const panel = withPanel(content);
  let turns = 0, watching;

  function tile(channel) {
    const element = button("", () => watch(channel, show), { class: "tile", disabled: !decide, "data-key": channel.id });
    function show(state, text) {
      fill(element, h("strong", {}, channel.id), h("span", { class: "row" }, state, channel.rating && h("span", { class: "tag" }, channel.rating)), h("span", { class: "muted" }, text));
    }
    show(decide ? badge("plain", "…", "Checking") : badge("plain", "✕", "Locked"), !decide && "Sign in first.");
    return { element, show };
  }

  async function watch(channel, show) {
    watching = channel;
    panel.show(channel.id, h("p", { class: "muted" }, "Authorizing…"));
    try {
      const [decision] = await decide("authorize", [channel.id]);
      show(standing(decision), why(decision));
      if (watching !== channel) return;
      panel.update(channel.id,
        h("div", { class: "screen" }, h("strong", {}, decision.authorized ? `▶ Now playing ${channel.id}` : why(decision))),
        facts(["Decided by", decision.source], ["Permit ends", decision.authorized && decision.notAfter && utc(decision.notAfter)],
          ["Error", decision.error && h("code", {}, decision.error.code)], ["Meaning", decision.error?.message], ["Action", decision.error?.action]),
        message("The broker's decision", JSON.stringify(decision, null, 2), false));
    } catch (error) {
      if (watching === channel) panel.update(channel.id, h("p", { class: "notice error" }, error.message));
    }
  }

  const turn = (offset) => problem.attempt(async () => {
    const own = ++turns;
    const page = await control(mvpdPath(mvpd, `/resources${query({ kind: "channel", offset, limit: 40 })}`), { signal });
    const tiles = page.resources.map(tile);
    fill(content, page.total > page.limit && pager("channels", page, turn),
      tiles.length ? h("div", { class: "tiles" }, tiles.map(({ element }) => element)) : empty("No channels", "The scenario lists none."));
    for (let first = 0; decide && first < tiles.length && own === turns; first += batch) {
      const decisions = await decide("preauthorize", page.resources.slice(first, first + batch).map(({ id }) => id)).catch((error) => {
        for (const { show } of tiles.slice(first)) show(badge("warn", "!", "Unavailable"));
        throw error;
      });
      decisions.forEach((decision, i) => tiles[first + i].show(standing(decision), why(decision)));
    }
  });

  turn(0);
  return h("div", { class: "stack" }, problem.element, panel.element);
}
