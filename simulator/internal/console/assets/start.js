// What a newcomer needs: the URL to use, where to go, and how to start over.
import { control } from "./control.js";
import { button, card, field, heading, input, problemLine } from "./controls.js";
import { fill, h } from "./dom.js";
import { at, root, sandbox, sandboxURL } from "./site.js";

function sandboxCard() {
  const problem = problemLine();
  const made = h("p", { role: "status" });
  const name = input("name", "", { required: true, placeholder: "Your name" });
  const onsubmit = (event) => {
    event.preventDefault();
    problem.attempt(async () => {
      const wanted = name.value.trim();
      const { sandboxes } = await control("/sandboxes", { from: root });
      // Making it again would wipe out its owner's work.
      if (sandboxes.some((each) => each.name === wanted)) throw new Error("That sandbox exists. Pick it at the top, or choose another name.");
      await control(`/sandboxes/${encodeURIComponent(wanted)}`, { method: "PUT", from: root });
      fill(made, "It is ready. ", h("a", { href: sandboxURL(wanted) }, "Open it"), ", or ", h("a", { href: at("#/devices", root) }, "send a device there"), ".");
    });
  };
  return card("A sandbox of your own", h("p", { class: "muted" }, "It has its own accounts, faults and clock."),
    h("form", { class: "toolbar", onsubmit }, field("Name", name), h("button", {}, "Make a sandbox")), made, problem.element);
}

function resetCard() {
  const problem = problemLine();
  const row = h("div", { class: "row" });
  const offer = (said) => fill(row, button("Reset…", ask, { "data-key": "reset" }), h("span", { class: "muted", role: "status" }, said));
  const reset = () => problem.attempt(async () => {
    await control("/reset", { method: "POST" });
    offer("Everything is as it was at the start.");
  });
  const ask = () => fill(row, button("Cancel", () => offer(), { "data-key": "reset" }), button("Yes, reset", reset, { class: "primary", "data-key": "reset" }));
  offer();
  const whose = sandbox ? `the sandbox ${sandbox}` : "everyone who has no sandbox";
  return card("Start over", h("p", { class: "muted" }, `This drops the logins, changes and journal of ${whose}.`), row, problem.element);
}

export function startPage({ link }) {
  const way = (page, title, text) => h("a", { class: "card stack tight way", href: link(page) }, h("strong", {}, title), h("span", { class: "muted" }, text));
  return [heading("A pay-TV provider to test against", ["Point an app or a broker at ", h("code", {}, at("").slice(0, -1)), "."]),
    h("div", { class: "ways" },
      way("demo", "Watch a demo", "A locked channel, an upgrade, an outage: step by step."),
      way("devices", "Test on a device", "Sign a TV in, expire its login, or make its provider slow."),
      way("grid", "Look at the accounts", "Who may watch what, and why. Change any of them."),
      way("journal", "See each request", "The live journal, with every decision explained.")),
    h("div", { class: "columns" }, sandboxCard(), resetCard())];
}
