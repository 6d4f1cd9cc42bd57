// The form that changes one account.
import { control, mvpdPath } from "./control.js";
import { field, input, problemLine, select } from "./controls.js";
import { fill, h } from "./dom.js";
import { query } from "./site.js";

const tvRatings = ["TV-Y", "TV-Y7", "TV-G", "TV-PG", "TV-14", "TV-MA"], movieRatings = ["G", "PG", "PG-13", "R", "NC-17"];

// accountForm calls onchanged once a change has been saved.
export async function accountForm(mvpd, id, signal, onchanged) {
  const path = mvpdPath(mvpd, `/subscribers/${encodeURIComponent(id)}`);
  let [account, { packages }] = await Promise.all([control(path, { signal }), control(mvpdPath(mvpd, "/packages"), { signal })]);
  const problem = problemLine();
  const said = h("span", { class: "muted", role: "status" });
  const limit = (label, name, ratings) => field(label, select(name, [["", "No limit"], ...ratings], account[name]));
  const boxes = (legend, name, all) => all.length > 0 && h("fieldset", { class: "boxes" }, h("legend", {}, legend), all.map((value) =>
    h("label", {}, h("input", { type: "checkbox", name, value, checked: account[name]?.some((held) => held.toLowerCase() === value.toLowerCase()) }), value)));

  // Only what was changed is sent, so that another tester's change to the same account stays.
  const onsubmit = (event) => {
    event.preventDefault();
    problem.attempt(async () => {
      const typed = new FormData(form), patch = {};
      for (const name of touched) patch[name] = ["packages", "channels"].includes(name) ? typed.getAll(name) : typed.get(name).trim() || null;
      account = await control(path, { method: "PATCH", body: patch });
      await control(mvpdPath(mvpd, `/broker/permits${query({ subscriber: account.id })}`), { method: "DELETE" });
      touched.clear();
      fill(said, "Saved. It shows at the next press of play.");
      onchanged();
    });
  };
  const touched = new Set();
  const oninput = ({ target }) => {
    touched.add(target.name);
    fill(said);
  };
  const form = h("form", { class: "stack", onsubmit, oninput },
    boxes("Packages", "packages", packages), boxes("À la carte", "channels", account.channels ?? []),
    h("div", { class: "fields" },
      field("Status", select("status", ["active", "suspended", "cancelled"], account.status)), field("Zip", input("zip", account.zip)),
      limit("TV limit", "max_tv_rating", tvRatings), limit("Movie limit", "max_movie_rating", movieRatings)),
    problem.element, h("div", { class: "row" }, h("button", { class: "primary" }, "Save"), said));
  return form;
}
