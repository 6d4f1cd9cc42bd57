// Subscribers by resources, each cell a decision.
import { accountForm } from "./account.js";
import { control, mvpdPath } from "./control.js";
import { button, empty, facts, field, filters, heading, input, opener, pager, problemLine, select, values } from "./controls.js";
import { byKey, fill, h } from "./dom.js";
import { decisions, verdict } from "./outcome.js";
import { withPanel } from "./panel.js";
import { poll, unlessLost } from "./poll.js";
import { query } from "./site.js";

const denials = { "not-subscribed": "$", "parental-control": "P", "in-home-only": "H", rule: "R" };
const moves = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

// A missing package is the everyday denial. It is kept quiet, so that the others stand out.
function look({ decision, reason }) {
  const { tone, mark } = decisions[decision];
  return { tone: reason === "not-subscribed" ? "plain" : tone, mark: (decision === "Deny" && denials[reason]) || mark, label: `${decision}, ${reason}` };
}

export function gridPage({ mvpd, parameters, signal, link, remember }) {
  const problem = problemLine();
  const sheet = h("div", { class: "stack" }, h("p", { class: "muted" }, "Deciding…"));
  const panel = withPanel(sheet, () => {
    asked = undefined;
    sheet.querySelector(".chosen")?.classList.remove("chosen");
  });
  let offsets = {}, asked;
  const form = filters(signal, (search) => {
    remember(search);
    turn({ offset: 0, resource_offset: 0 });
  },
    field("Subscribers", input("search", parameters.search, { type: "search", placeholder: "Id or name" })),
    field("Resources", input("resource_search", parameters.resource_search, { type: "search", placeholder: "Id or alias" })),
    field("Columns", select("kind", [["channel", "Channels"], ["network", "Networks"], ["content", "Content"], ["all", "Everything"]], parameters.kind)),
    field("Viewer's address", input("ip", parameters.ip, { placeholder: "e.g. 192.0.2.4" })),
    field("Requestor", input("requestor", parameters.requestor, { placeholder: "None" })));

  function turn(to) {
    offsets = { ...offsets, ...to };
    panel.close();
    refresh();
  }

  function load(own) {
    const { kind, ...search } = values(form);
    return control(mvpdPath(mvpd, `/grid${query({ ...search, ...offsets, kind: kind !== "all" && kind, limit: 20, resource_limit: 40 })}`), { signal: own });
  }

  const explain = (subscriber, resource) => problem.attempt(async () => {
    const { ip, requestor } = values(form);
    const question = (asked = { subscriber: subscriber.id, resource: resource.id, ip, requestor });
    const result = await control(mvpdPath(mvpd, "/decide"), { method: "POST", body: question, signal });
    if (asked !== question) return;
    panel.show(`${subscriber.id} asks for ${resource.id}`, verdict(result), h("h4", {}, "Subscriber"),
      facts(["Name", subscriber.name], ["Status", subscriber.status], ["Packages", subscriber.packages?.join(", ")],
        ["À la carte", subscriber.channels?.join(", ")], ["Purchases", subscriber.purchases?.map(({ resource }) => resource).join(", ")],
        ["Limits", [subscriber.max_tv_rating, subscriber.max_movie_rating].filter(Boolean).join(", ")],
        ["Zip", subscriber.zip], ["Home", subscriber.home_networks?.join(", ")], ["Token", h("code", {}, subscriber.token)]),
      h("p", {}, h("a", { href: link("try", question) }, "Try this request")), h("div", {}, button("Change this account", () => edit(subscriber))));
  });

  const edit = ({ id }) => problem.attempt(async () => panel.show(`The account ${id}`, await accountForm(mvpd, id, signal, refresh)));

  function cell(subscriber, resource, decided, row, column) {
    const { tone, mark, label } = look(decided);
    const title = `${subscriber.id}, ${resource.id}: ${label}`;
    const onclick = ({ currentTarget }) => {
      sheet.querySelector(".chosen")?.classList.remove("chosen");
      currentTarget.classList.add("chosen");
      currentTarget.focus();
      explain(subscriber, resource);
    };
    return h("td", {}, button(mark, onclick, { class: `cell ${tone}`, title, "aria-label": title, tabindex: row + column ? -1 : 0, "data-key": `${row} ${column}` }));
  }

  // The cells are one stop for the Tab key, and the arrows move among them.
  function onfocusin({ target }) {
    if (!target.matches(".cell")) return;
    for (const stop of sheet.querySelectorAll('.cell[tabindex="0"]')) stop.tabIndex = -1;
    target.tabIndex = 0;
  }

  function onkeydown(event) {
    const move = moves[event.key];
    if (!move || !event.target.matches(".cell")) return;
    event.preventDefault();
    byKey(sheet, event.target.dataset.key.split(" ").map((at, axis) => Number(at) + move[axis]).join(" "))?.focus();
  }

  function draw({ rows, columns, cells }) {
    const looks = new Map(cells.flat().map(look).map((each) => [each.label, each]));
    const nothing = rows.subscribers.length === 0 ? "subscriber" : columns.resources.length === 0 && "resource";
    fill(sheet,
      h("div", { class: "row spread" }, pager("subscribers", rows, (offset) => turn({ offset })), pager("resources", columns, (to) => turn({ resource_offset: to }))),
      h("ul", { class: "legend" }, [...looks.keys()].sort().map((label) => looks.get(label)).map(({ tone, mark, label }) => h("li", {}, h("span", { class: `cell ${tone}` }, mark), label))),
      nothing ? empty(`No ${nothing} to show`, "The scenario has none that matches the search.") : h("div", { class: "sheet" },
        h("table", { class: "grid", role: "grid", "aria-label": "Decisions", onkeydown, onfocusin },
          h("thead", {}, h("tr", {}, h("td"), columns.resources.map(({ id }) => h("th", { scope: "col", title: id }, h("span", {}, id))))),
          h("tbody", {}, rows.subscribers.map((subscriber, row) => h("tr", {},
            h("th", { scope: "row", title: subscriber.id }, opener(`account ${row}`, subscriber.id, { "aria-label": `Change the account ${subscriber.id}`, onclick: () => edit(subscriber) })),
            columns.resources.map((resource, column) => cell(subscriber, resource, cells[row][column], row, column))))))));
  }

  const refresh = poll(signal, load, draw, unlessLost(problem.show));
  return [heading("Grid", "Who may watch what, at the clock's time. Logins and faults play no part. Open a cell for the reason, or a name to change that account."), form, problem.element, panel.element];
}
