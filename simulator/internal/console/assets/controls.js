// The small parts that pages are made of.
import { fill, h } from "./dom.js";
import { count } from "./format.js";

export const button = (label, onclick, attributes) => h("button", { type: "button", onclick, ...attributes }, label);

export const field = (label, control) => h("label", { class: "field" }, label, control);

export const input = (name, value, attributes) =>
  h("input", { name, value, autocomplete: "off", autocapitalize: "none", spellcheck: "false", ...attributes });

// An option is a value, or [value, label].
export const options = (all, chosen) =>
  all.map((option) => {
    const [value, label = value] = [option].flat();
    return h("option", { value, selected: value === chosen }, label);
  });

export const select = (name, all, chosen, attributes) => h("select", { name, ...attributes }, options(all, chosen));

export const values = (form) => Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, value.trim()]));

// filters calls onchange with the values of its fields, once typing has paused.
export function filters(signal, onchange, ...fields) {
  let timer;
  const form = h("form", { class: "toolbar", onsubmit: (event) => event.preventDefault() }, fields);
  form.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(() => signal.aborted || onchange(values(form)), 200);
  });
  return form;
}

export const heading = (title, lead, ...actions) =>
  h("div", { class: "heading" }, h("div", {}, h("h2", {}, title), h("p", { class: "muted" }, lead)), h("div", { class: "row" }, actions));

export const card = (title, ...children) => h("section", { class: "card stack" }, title && h("h3", {}, title), children);

export const empty = (title, ...advice) =>
  h("div", { class: "empty" }, h("strong", {}, title), h("p", { class: "muted" }, advice));

// facts lists the [name, value] pairs that have a value.
export const facts = (...pairs) =>
  h("dl", { class: "facts" }, pairs.filter(([, value]) => value).map(([name, value]) => [h("dt", {}, name), h("dd", {}, value)]));

export const table = (columns, body, attributes) =>
  h("table", attributes, h("thead", {}, h("tr", {}, columns.map((column) => {
    const [label, kind] = [column].flat();
    return h("th", { scope: "col", class: kind }, label);
  }))), body);

// A table's row opens on a click anywhere. Its opener is the button in it that serves the keyboard, and keeps the focus.
export const opener = (key, label, attributes) => h("button", { type: "button", class: "bare", "data-key": key, ...attributes }, label);

export function openingRow(open, ...cells) {
  const onclick = ({ currentTarget }) => {
    for (const row of currentTarget.parentElement.rows) row.classList.toggle("chosen", row === currentTarget);
    currentTarget.querySelector(".bare").focus({ preventScroll: true });
    open();
  };
  return h("tr", { onclick }, cells);
}

export function pager(what, { offset, limit, total }, go) {
  const step = (mark, name, to, possible) =>
    button(mark, () => possible && go(to), { "aria-label": `${name} ${what}`, "aria-disabled": String(!possible), "data-key": `${name} ${what}` });
  const range = offset < total ? `${count(offset + 1)}–${count(Math.min(total, offset + limit))}` : "0";
  return h("div", { class: "row pager" },
    step("‹", "Previous", Math.max(0, offset - limit), offset > 0),
    step("›", "Next", offset + limit, offset + limit < total),
    h("span", { class: "muted" }, `${range} of ${count(total)} ${what}`));
}

// problemLine is where a page says what went wrong.
export function problemLine() {
  const element = h("p", { class: "notice error", role: "alert", hidden: true });
  const show = (error) => {
    element.hidden = !error || error.name === "AbortError";
    if (error && element.textContent !== error.message) fill(element, error.message);
  };
  const attempt = async (action) => {
    show(null);
    try {
      await action();
    } catch (error) {
      show(error);
    }
  };
  return { element, show, attempt };
}
