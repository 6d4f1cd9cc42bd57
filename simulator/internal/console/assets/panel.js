// A list with a panel beside it, or on a narrow screen over it, for the item that was opened.
import { button } from "./controls.js";
import { byKey, fill, h } from "./dom.js";

export function withPanel(list, onclose = () => {}) {
  const title = h("h3", { id: "panel-title" });
  const body = h("div", { class: "stack panel-body" });
  const panel = h("aside", { class: "panel", tabindex: -1, hidden: true, "aria-labelledby": "panel-title" },
    h("div", { class: "panel-head" }, title, button("Close", close)), body);
  const element = h("div", { class: "split", onkeydown: (event) => event.key === "Escape" && close() }, h("div", { class: "stack" }, list), panel);
  let opener;

  function close() {
    if (panel.hidden) return;
    panel.hidden = true;
    onclose();
    if (opener !== undefined) byKey(element, opener)?.focus();
  }

  // update changes what an open panel shows, and leaves the focus where it is.
  function update(heading, ...content) {
    fill(title, heading);
    fill(body, content);
  }

  function show(heading, ...content) {
    if (!panel.contains(document.activeElement)) opener = document.activeElement.dataset.key;
    update(heading, content);
    panel.hidden = false;
    panel.scrollTop = 0;
    panel.focus({ preventScroll: true });
  }

  return { element, show, update, close };
}
