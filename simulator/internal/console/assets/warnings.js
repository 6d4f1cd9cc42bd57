// The warnings of the loaded scenarios, above every page.
import { fill, h } from "./dom.js";

const box = document.getElementById("warnings");
let drawn;

export function showWarnings(summaries) {
  const place = ({ file, line, column }) => (line ? `${file}:${line}:${column}` : file);
  const lines = [...new Set(summaries.flatMap(({ warnings = [] }) => warnings.map((warning) => `${place(warning)}: ${warning.message}`)))];
  if (drawn === lines.join("\n")) return;
  drawn = lines.join("\n");
  box.hidden = lines.length === 0;
  fill(box, h("summary", {}, `Loading gave ${lines.length} warning${lines.length === 1 ? "" : "s"}`), h("ul", {}, lines.map((line) => h("li", {}, line))));
}
