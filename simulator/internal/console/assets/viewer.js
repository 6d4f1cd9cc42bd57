// What a viewer sees in a network's app: sign in, then channels locked and unlocked.
import { app } from "./app.js";
import { control, mvpdPath } from "./control.js";
import { button, card, field, heading, input, problemLine, select, values } from "./controls.js";
import { fill, h } from "./dom.js";
import { lineup } from "./lineup.js";
import { query } from "./site.js";

export function viewerPage({ mvpd, parameters, signal, remember }) {
  const problem = problemLine();
  const account = h("div", { id: "account" }, h("p", { class: "muted" }, "Asking the broker…"));
  const channels = h("div");
  let choice = { provider: parameters.provider, address: parameters.address };
  let current;

  // A second Refresh ends the first, even one that hangs.
  async function load() {
    current?.abort();
    const own = (current = new AbortController());
    fill(channels);
    await problem.attempt(async () => {
      const settings = await control(mvpdPath(mvpd, "/broker"), { signal: own.signal });
      const serviceProvider = settings.service_providers?.[0] ?? "ExampleNetwork";
      const broker = app(serviceProvider, own.signal);
      const providers = await providersOf(broker, own.signal);
      const provider = providers.find(({ id }) => id === choice.provider) ?? providers.find(({ id }) => id === mvpd) ?? providers[0];
      let profile, subscriber;
      try {
        profile = await broker.profile(provider.id);
        // A profile hides the login name, as a real one does.
        const { devices } = await control(`/devices${query({ search: broker.device })}`, { signal: own.signal });
        subscriber = devices[0]?.subscriber;
      } finally {
        if (!own.signal.aborted) fill(account, accountCard(broker, providers, provider, profile, subscriber));
      }
      const decide = profile && ((kind, resources) => broker[kind](provider.id, resources, choice.address));
      fill(channels, lineup({ mvpd, decide, batch: settings.max_preauthorize, signal: own.signal }));
    });
    if (!own.signal.aborted && !account.querySelector("form")) fill(account);
  }

  // The broker lists every MVPD, but the channels are one scenario's. Temp passes and proxied MVPDs stay.
  async function providersOf(broker, own) {
    const [providers, { mvpds }] = await Promise.all([broker.providers(mvpd), control("/mvpds", { signal: own })]);
    return providers.filter(({ id }) => id === mvpd || !mvpds.some((other) => other.id === id));
  }

  function accountCard(broker, providers, provider, profile, subscriber) {
    const act = (action) => () => problem.attempt(async () => (await broker[action](provider.id)) || load());
    const onchange = () => {
      remember((choice = values(form)));
      load();
    };
    const form = h("form", { class: "toolbar", onchange, onsubmit: (event) => event.preventDefault() },
      field("TV provider", select("provider", providers.map(({ id, displayName }) => [id, displayName]), provider.id, { "data-key": "provider" })),
      field("Viewer's address", input("address", choice.address, { placeholder: "This browser's", "data-key": "address" })));
    const who = profile && { regular: `Signed in as ${subscriber ?? "a subscriber"}`, temporary: "On a temporary pass", degraded: "Let in without a login" }[profile.type];
    return card("", h("div", { class: "row spread" },
      h("div", { class: "stack tight" }, h("h3", {}, who ?? "Sign in to watch"), h("div", {}, profile
        ? profile.type === "regular" && button("Sign out", act("signOut"))
        : button(`Sign in with ${provider.displayName}`, act("signIn"), { class: "primary" }))),
      form));
  }

  signal.addEventListener("abort", () => current.abort());
  load();
  return [heading("Viewer", "This browser as a device: a network's app, on the broker's REST API V2.", button("Refresh", load)), problem.element, account, channels];
}
