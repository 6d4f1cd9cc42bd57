// Requests as curl commands for a POSIX shell.
import { button } from "./controls.js";
import { fill, h } from "./dom.js";

const quote = (text) => `'${text.replaceAll("'", `'\\''`)}'`;

// With admin, the command takes the token from the environment, so that it can be pasted anywhere.
export function curl({ method, url, headers = {}, body, admin }) {
  return [
    `curl -sig${method === (body ? "POST" : "GET") ? "" : ` -X ${quote(method)}`} ${quote(url)}`,
    ...(admin ? ['-H "Authorization: Bearer $MVPDSIM_ADMIN_TOKEN"'] : []),
    ...Object.entries(headers).map(([name, value]) => `-H ${quote(`${name}: ${value}`)}`),
    ...(body ? [`--data-raw ${quote(body)}`] : []),
  ].join(" \\\n  ");
}

// command shows a command with a button that copies it. Its set changes the text.
export function command(text) {
  const shown = h("pre", { class: "command", tabindex: 0 }, text);
  const said = h("span", { class: "muted", role: "status" });
  async function copy() {
    try {
      await navigator.clipboard.writeText(shown.textContent);
      fill(said, "Copied.");
    } catch {
      // Over plain HTTP, only loopback has navigator.clipboard.
      getSelection().selectAllChildren(shown);
      fill(said, document.execCommand("copy") ? "Copied." : "Selected: copy it with the keyboard.");
    }
  }
  const element = h("div", { class: "stack tight" }, h("div", { class: "row" }, button("Copy as curl", copy), said), shown);
  return { element, set: (next) => [fill(shown, next), fill(said)] };
}
