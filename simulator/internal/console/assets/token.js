// The admin token: asked for once, and kept for the tab.
import { memory, root } from "./site.js";

const kept = memory("admin token", root);
const dialog = document.getElementById("token-dialog");
const input = document.getElementById("token");
let asking;

export const adminToken = kept.get;

// replaceToken resolves once there is a token to try in place of the refused one. Calls refused together share one question.
export function replaceToken(refused) {
  if (!asking && kept.get() !== refused) return Promise.resolve();
  asking ??= new Promise((resolve) => {
    kept.set(undefined);
    document.getElementById("token-refused").hidden = !refused;
    dialog.showModal();
    dialog.onclose = () => asking && !dialog.open && dialog.showModal(); // nothing works without it
    dialog.onsubmit = (event) => {
      event.preventDefault();
      kept.set(input.value.trim());
      input.value = "";
      asking = undefined;
      dialog.close();
      resolve();
    };
  });
  return asking;
}
