// What the broker does while an MVPD is down.
import { control, mvpdPath } from "./control.js";
import { button, card, field, problemLine, select } from "./controls.js";
import { fill, h } from "./dom.js";
import { poll, unlessLost } from "./poll.js";

const rules = [["none", "None: ask the MVPD"], ["AuthNAll", "AuthNAll: no login, permit all"], ["AuthZAll", "AuthZAll: log in, permit all"], ["AuthZNone", "AuthZNone: deny all"]];

export function degradationCard(mvpd, signal) {
  const [loading, problem] = [problemLine(), problemLine()];
  const path = mvpdPath(mvpd, "/broker");
  const said = h("span", { class: "muted", role: "status" });
  const onchange = () => problem.attempt(() => control(path, { method: "PATCH", body: { degradation: rule.value } })).then(refresh);
  const rule = select("degradation", rules, "none", { onchange });
  const forget = () => problem.attempt(async () => {
    fill(said);
    await control(`${path}/permits`, { method: "DELETE" });
    fill(said, "Forgotten.");
  });
  const refresh = poll(signal, (own) => control(path, { signal: own }), (broker) => (rule.value = broker.degradation), unlessLost(loading.show));
  return card("Broker", field("Degradation", rule), h("p", { class: "muted" }, "A cached permit meets none of the MVPD's faults, since the MVPD is not asked."),
    h("div", { class: "row" }, button("Forget cached permits", forget), said), loading.element, problem.element);
}
