// The simulator's clock.
import { control } from "./control.js";
import { button, card, field, input, problemLine, values } from "./controls.js";
import { fill, h } from "./dom.js";
import { utc } from "./format.js";
import { poll, unlessLost } from "./poll.js";

export function clockCard(signal) {
  const [loading, problem] = [problemLine(), problemLine()];
  const face = h("span", { class: "figure", id: "clock" });
  const tag = h("span", { class: "tag", hidden: true }, "frozen");
  let state, readAt;

  const change = (body) => problem.attempt(() => control("/clock", { method: "POST", body })).then(refresh);
  const freeze = button("Freeze", () => change({ freeze: !state?.frozen }));
  const tick = () => state && fill(face, utc(Date.parse(state.now) + (state.frozen ? 0 : performance.now() - readAt)));

  function draw(clock) {
    [state, readAt] = [clock, performance.now()];
    tag.hidden = !clock.frozen;
    fill(freeze, clock.frozen ? "Let it run" : "Freeze");
    tick();
  }

  function form(label, name, placeholder, action) {
    const onsubmit = (event) => {
      event.preventDefault();
      change(values(event.target));
    };
    return h("form", { class: "toolbar", onsubmit }, field(label, input(name, "", { placeholder, required: true })), h("button", {}, action));
  }

  const ticking = setInterval(tick, 250);
  signal.addEventListener("abort", () => clearInterval(ticking));
  const refresh = poll(signal, (own) => control("/clock", { signal: own }), draw, unlessLost(loading.show));
  return card("Clock", h("p", { class: "row" }, face, tag), h("p", { class: "muted" }, "It drives rules, logins and the broker's cache, for every MVPD here."),
    h("div", { class: "row" }, ["5m", "1h", "24h", "30d"].map((advance) => button(`+${advance}`, () => change({ advance }))), freeze,
      button("Real time", () => change({ set: new Date().toISOString(), freeze: false }))),
    form("Advance by", "advance", "90m", "Advance"), form("Set to", "set", "2030-01-31T12:00:00Z", "Set"), loading.element, problem.element);
}
