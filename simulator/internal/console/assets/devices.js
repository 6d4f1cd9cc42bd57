// The devices that have called, each with what a tester can do to it alone.
import { control, mvpdPath } from "./control.js";
import { button, empty, field, filters, heading, input, problemLine, select } from "./controls.js";
import { fill, h } from "./dom.js";
import { clip, timeOfDay } from "./format.js";
import { badge } from "./outcome.js";
import { poll, unlessLost } from "./poll.js";
import { at, base, memory, query, root, sandbox, sandboxURL } from "./site.js";
import { faultsAt, setTrouble, troubleOf, troubles } from "./trouble.js";

// homeOf is the simulator or sandbox that a device's calls go to.
const homeOf = (device) => (device.sandbox ? sandboxURL(device.sandbox) : base);

export function devicesPage({ mvpd, parameters, signal, link, remember }) {
  const [loading, problem] = [problemLine(), problemLine()];
  const said = h("p", { class: "notice", role: "status" });
  const list = h("div", { class: "stack" }, h("p", { class: "muted" }, "Asking the broker…"));
  const suggestions = h("datalist", { id: "accounts" });
  const accounts = memory("accounts for devices");
  const form = filters(signal, (chosen) => {
    remember(chosen);
    refresh();
  }, field("Find a device", input("search", parameters.search, { type: "search", placeholder: "Id, model, account or code" })));
  let rows = new Map(), firstAccount;

  async function load(own) {
    const [{ devices }, { sandboxes }, { subscribers }] = await Promise.all([
      control(`/devices${query({ search: form.elements.search.value.trim() })}`, { signal: own }),
      control("/sandboxes", { signal: own, from: root }), control(mvpdPath(mvpd, "/subscribers?limit=50"), { signal: own })]);
    const faults = new Map();
    for (const device of devices) {
      const from = homeOf(device);
      if (!faults.has(from.href)) faults.set(from.href, await faultsAt(from, own));
      device.trouble = troubleOf(device, faults.get(from.href));
    }
    return { devices, sandboxes: sandboxes.map(({ name }) => name), ids: subscribers.map(({ id }) => id) };
  }

  // A row keeps its fields while its device goes on calling, so that a tester can type in them.
  function newRow() {
    const [about, actions] = [h("div", { class: "stack tight" }), h("div", { class: "row" })];
    const account = input("account", "", { list: "accounts", onchange: () => accounts.set({ ...accounts.get(), [device.id]: account.value }) });
    account.addEventListener("keydown", ({ key }) => key === "Enter" && signIn.firstChild.click());
    const [signIn, place] = [h("span", { class: "row" }), h("span")];
    let device, places;

    const act = (label, done, call, key = label) => button(label, () => attempt(done, call), { "data-key": key });
    const send = (path, body, method = "POST") => control(path, { method, body, from: homeOf(device) });
    const who = () => ({ subscriber: account.value.trim() || firstAccount });
    const alone = () => ({ device: device.id });

    async function attempt(done, call) {
      fill(said);
      await problem.attempt(async () => {
        await call();
        fill(said, `${clip(device.id)}: ${done}`);
      });
      refresh();
    }

    function update(now, sandboxes) {
      if (!device) account.value = accounts.get()?.[now.id] ?? "";
      device = now;
      account.placeholder = firstAccount ?? "";
      const provider = device.mvpd ?? mvpd;
      fill(about,
        h("div", { class: "row" }, h("h3", {}, clip(device.id)), [device.platform, device.model, device.service_provider].filter(Boolean).map((text) => h("span", { class: "tag" }, clip(text)))),
        h("div", { class: "row" },
          device.subscriber ? badge("good", "✓", `${clip(device.subscriber)} at ${clip(device.mvpd)}`) : badge("plain", "", device.pass ? "On a temporary pass" : "Not signed in"),
          device.code && badge("warn", "", `Shows the code ${device.code}`), device.trouble && badge("bad", "!", `Provider is ${device.trouble}`),
          h("span", { class: "muted" }, `Last call ${timeOfDay(device.last_call)}`),
          h("a", { href: at(link("sequence", { device: device.id }), homeOf(device)), "data-key": "calls" }, "Its calls"),
          h("a", { href: at(link("grid", { search: device.subscriber }), homeOf(device)), "data-key": "account" }, "Its account")));
      fill(signIn, device.code
        ? act("Finish the code", "the code is finished.", () => send(`/sessions/${device.code}/login`, { ...who(), mvpd: provider }), "Sign in")
        : act("Sign in", "signed in.", () => send(mvpdPath(provider, "/logins"), { ...who(), ...alone(), service_provider: device.service_provider })));
      fill(actions,
        act("Expire login", "its login has expired.", () => send("/profiles/expire", alone())),
        act("Expire token", "its access token has expired.", () => send("/access-tokens/expire", alone())),
        device.pass && act("Reset pass", "its pass is as new.", () => send("/passes/reset", alone())),
        Object.keys(troubles).map((kind) => act(`Provider ${kind}`, `its provider is ${kind}.`, () => setTrouble(device, kind, homeOf(device)))),
        act("Back to normal", "its provider is back to normal.", () => setTrouble(device, undefined, homeOf(device))));
      const onchange = ({ target }) => attempt("moved.", () => control(`/devices/${encodeURIComponent(device.id)}`, { method: "PUT", body: { sandbox: target.value }, from: root }));
      if (places !== (places = JSON.stringify([sandboxes, device.sandbox]))) {
        fill(place, sandboxes.length > 0 && field("Its calls go to", select("sandbox", [["", "No sandbox"], ...sandboxes], device.sandbox ?? sandbox, { onchange, "data-key": "sandbox" })));
      }
    }

    return { update, element: h("section", { class: "card stack device" }, about, h("div", { class: "toolbar" }, field("Account", account), signIn, actions, place)) };
  }

  // Rows stay where they are, so that no button moves from under the pointer.
  function draw({ devices, sandboxes, ids }) {
    firstAccount = ids[0];
    fill(suggestions, ids.map((id) => h("option", { value: id })));
    const before = rows, key = (device) => JSON.stringify([device.id, device.service_provider]);
    rows = new Map(devices.map((device) => [key(device), before.get(key(device)) ?? newRow()]));
    const kept = new Set([...rows.values()].map(({ element }) => element));
    for (const child of [...list.children]) if (!kept.has(child)) child.remove();
    for (const device of devices) {
      const { update, element } = rows.get(key(device));
      update(device, sandboxes);
      if (!element.parentNode) list.append(element);
    }
    if (devices.length === 0) {
      fill(list, empty("No such device has called yet", "Set an app's base URL to ", h("code", {}, at("").slice(0, -1)), ", or ", h("a", { href: link("viewer") }, "use this browser as one"), ".",
        sandbox && [" A device that calls the root is ", h("a", { href: at("#/devices", root) }, "listed there"), ": send it here from its row."]));
    }
  }

  const refresh = poll(signal, load, draw, unlessLost(loading.show));
  return [heading("Devices", "An action is for that device alone, and shows at its next press of play."), form, loading.element,
    h("div", { class: "stack tight said" }, problem.element, said), list, suggestions];
}
