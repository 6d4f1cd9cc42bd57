// The screens. With ?login=code in its address, the page shows a code as a TV does.
import { App } from "./app.js";

const { brokerURL } = await (await fetch("/config")).json();
const loginBy = new URLSearchParams(location.search).get("login") ?? "redirect";
const app = new App({ brokerURL, appURL: location.href, storage: localStorage, loginBy, onChange: draw });

const fill = (id, ...children) => document.getElementById(id).replaceChildren(...children);
const showError = (error) => fill("screen", app.explain(error).text);

function button(label, action) {
  return Object.assign(document.createElement("button"), { textContent: label, onclick: () => action().catch(showError) });
}

function follow({ url, code }) {
  if (url) location.assign(url);
  if (code) fill("account", `Enter the code ${code} on your phone.`);
}

async function showPicker() {
  const providers = await app.providers();
  fill("account", ...providers.map(({ id, displayName }) => button(displayName, () => app.login(id).then(follow))));
}

async function play(channel) {
  fill("screen");
  const { text } = await app.play(channel);
  fill("screen", text ?? `Now playing ${app.stream.title}`);
}

function draw() {
  fill("account", app.mvpd ? button("Sign out", () => app.logout().then(follow)) : button("Sign in", showPicker));
  fill("channels", ...app.options.channels.map((id) => button(app.locked.includes(id) ? `${id} (locked)` : id, () => play(id))));
  fill("screen");
}

await app.start().catch(showError);
