// Lets "mvpdsim check app" drive the app's logic: a question a line on standard input, and an answer a line on standard output.
import { createInterface } from "node:readline";
import { App } from "./app.js";
import { serve } from "./server.js";
import { switchOn } from "./variants.js";

const appURL = await serve(0);
const stored = new Map();
const storage = { getItem: (key) => stored.get(key), setItem: (key, value) => stored.set(key, value) };
let app;
let inBrowser = false;

const operations = {
  async launch({ fresh }) {
    app?.close();
    if (fresh) stored.clear();
    app = new App({ brokerURL: process.env.MVPDSIM_URL, appURL, storage });
    switchOn(app, process.argv.slice(2)); // your own adapter needs no such line
    await app.start();
  },
  async login({ mvpd }) {
    await app.providers();
    const next = await app.login(mvpd);
    inBrowser = Boolean(next.url);
    return next;
  },
  async status() {
    // The first status after a login's url stands for the browser's return to the page.
    if (inBrowser) await app.start();
    inBrowser = false;
    return { signed_in: Boolean(app.mvpd), playing: Boolean(app.stream) };
  },
  async play({ resource }) {
    const refusal = await app.play(resource);
    return { playing: Boolean(app.stream), ...refusal };
  },
  logout: () => app.logout(),
};

for await (const line of createInterface({ input: process.stdin })) {
  const question = JSON.parse(line);
  console.log(JSON.stringify({ id: question.id, ...(await operations[question.op](question)) }));
}
process.exit();
