// The playback server, which also serves the page. It gives a stream only for a valid, unused media token.
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { fileURLToPath } from "node:url";

const brokerURL = process.env.MVPDSIM_URL ?? "http://127.0.0.1:8080";
const files = { "/": "index.html", "/page.js": "page.js", "/app.js": "app.js", "/broker.js": "broker.js" };

// In production, Adobe's verifier takes the place of this call.
async function verify({ resource, token }) {
  const response = await fetch(`${brokerURL}/_sim/tokens/verify`, { method: "POST", body: JSON.stringify({ resource, token }) });
  const { status, reused } = await response.json();
  // The verifier compares the resource only if it is given one.
  return Boolean(resource) && status === "VALID_TOKEN" && !reused;
}

async function answer(request) {
  const path = request.url.split("?")[0];
  if (path === "/config") return [200, "application/json", JSON.stringify({ brokerURL })];
  if (path === "/stream") {
    const wanted = await json(request);
    return (await verify(wanted)) ? [200, "application/json", JSON.stringify({ title: wanted.resource })] : [403, "text/plain", "Refused."];
  }
  if (!files[path]) return [404, "text/plain", "Not found."];
  return [200, path === "/" ? "text/html" : "text/javascript", await readFile(new URL(files[path], import.meta.url))];
}

// serve returns the app's URL.
export async function serve(port) {
  const server = createServer(async (request, response) => {
    const [status, type, body] = await answer(request).catch(() => [500, "text/plain", "Failed."]);
    response.writeHead(status, { "Content-Type": type }).end(body);
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  return `http://127.0.0.1:${server.address().port}/`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log(await serve(process.env.PORT ?? 3000));
