// A form that sends a real request to the PDP.
import { control, mvpdPath } from "./control.js";
import { button, card, empty, field, heading, input, options, problemLine, select, values } from "./controls.js";
import { command, curl } from "./curl.js";
import { fill, h } from "./dom.js";
import { bytes, randomID } from "./encoding.js";
import { entryDetail, message } from "./entry.js";
import { authorization } from "./request.js";
import { query } from "./site.js";

export function tryPage({ mvpd, parameters, signal, remember }) {
  const problem = problemLine();
  const asCurl = command("");
  const answer = h("div", { class: "stack", id: "answer" }, empty("Nothing sent yet", "The request is a real one: it meets faults, and counts in the journal and in coverage."));
  const lists = [];
  const form = h("form", { class: "stack", onsubmit: send, oninput: changed },
    h("div", { class: "fields" },
      field("Subscriber", suggesting("subscriber", "subscribers")),
      field("Resource: an id or MRSS", suggesting("resource", "resources")),
      field("Rating", input("rating", parameters.rating, { placeholder: "e.g. TV-14" })),
      field("Viewer's address", input("ip", parameters.ip, { placeholder: "e.g. 192.0.2.4" })),
      field("Requestor", input("requestor", parameters.requestor, { placeholder: "None" })),
      field("Form", select("via", [["xacml", "Bare XACML"], ["soap", "SAML query in SOAP"], ["rest", "REST"]], parameters.via))),
    lists,
    h("div", {}, h("button", { class: "primary" }, "Send")));
  let sending;

  function changed() {
    asCurl.set(curl(authorization(mvpd, values(form))));
  }

  // suggesting is a field that offers what matches its text, and starts as the first of all.
  function suggesting(name, collection) {
    const list = h("datalist", { id: `${name}-suggestions` });
    const box = input(name, parameters[name], { list: list.id, required: true });
    let timer;
    async function suggest(search) {
      const page = await control(mvpdPath(mvpd, `/${collection}${query({ search: search.slice(0, 200), limit: 50 })}`), { signal });
      fill(list, options(page[collection].map(({ id }) => id)));
      return page[collection][0]?.id;
    }
    box.addEventListener("input", () => {
      clearTimeout(timer);
      timer = setTimeout(() => problem.attempt(() => suggest(box.value)), 300);
    });
    problem.attempt(async () => {
      const first = await suggest("");
      if (!box.defaultValue) box.defaultValue = first ?? "";
      changed();
    });
    lists.push(list);
    return box;
  }

  async function send(event) {
    event.preventDefault();
    remember(values(form));
    sending?.abort();
    const own = (sending = new AbortController());
    const { url, headers, ...request } = authorization(mvpd, values(form));
    const trace = `console-${randomID()}`;
    const sent = Object.entries({ ...headers, "Mvpdsim-Trace": trace }).map(([name, value]) => [name, bytes(value)]);
    fill(answer, h("p", { class: "row" }, "Waiting for the answer…", button("Give up", () => own.abort())));
    let received, failure;
    try {
      const response = await fetch(url, { ...request, headers: sent, cache: "no-store", signal: own.signal });
      received = `HTTP ${response.status}\n\n${await response.text()}`;
    } catch {
      failure = own.signal.aborted ? "You gave up before the answer was complete." : "The connection broke before the answer was complete.";
    }
    let entries = [];
    await problem.attempt(async () => ({ entries } = await control(`/journal${query({ trace })}`, { signal })));
    if (own !== sending) return;
    fill(answer,
      failure && h("p", { class: "notice warn" }, failure),
      entries.length > 1 && h("p", { class: "notice warn" }, `The browser sent the request ${entries.length} times, because its connections were cut. This is the last.`),
      entries.length > 0 ? entryDetail(entries.at(-1)) : [h("p", { class: "muted" }, "The journal does not have this request, so there is no explanation."), message("Raw response", received, true)]);
  }

  signal.addEventListener("abort", () => sending?.abort());
  changed();
  return [heading("Try a request", "Ask the MVPD as a broker would."), problem.element,
    h("div", { class: "columns asking" }, card("Request", form), card("Answer", answer), card("From a terminal", asCurl.element))];
}
