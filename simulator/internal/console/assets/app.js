// A programmer's app, as a client of the broker's REST API V2.
import { base64, randomID } from "./encoding.js";
import { recall } from "./recall.js";
import { at, memory, query } from "./site.js";

class Refusal extends Error {
  constructor(status, body) {
    const code = body.code ?? body.error;
    super(code ? `The broker answered ${status} ${code}. ${body.message ?? ""}` : `The broker answered ${status}, and not in JSON.`);
    Object.assign(this, { status, action: body.action });
  }
}

export function app(serviceProvider, signal) {
  const device = memory("viewer's device");
  const credentials = memory(`credentials of ${serviceProvider}`);
  const configuration = recall(`configuration of ${serviceProvider}`), decisions = recall(`decisions for ${serviceProvider}`);
  const accessToken = memory(`access token of ${serviceProvider}`);
  let renewing;
  if (!device.get()) device.set(`console-${randomID()}`);

  async function send(path, request) {
    const response = await fetch(at(path), { ...request, cache: "no-store", signal }).catch((error) => {
      throw signal.aborted ? error : new Error("The connection to the broker broke.");
    });
    const body = await response.json().catch(() => undefined);
    if (!response.ok || !body) throw new Refusal(response.status, body ?? {});
    return body;
  }

  const json = (value) => ({ method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(value) });
  const form = (fields) => ({ method: "POST", body: new URLSearchParams(fields) });

  async function register() {
    const { client_id, client_secret } = await send("/o/client/register", json({ software_statement: "mvpdsim console" }));
    credentials.set({ client_id, client_secret });
  }

  async function renewToken() {
    if (!credentials.get()) await register();
    const answer = await send("/o/client/token", form({ ...credentials.get(), grant_type: "client_credentials" })).catch((error) => {
      if (error.status === 400) credentials.set(undefined);
      throw error;
    });
    accessToken.set(answer.access_token);
  }

  // An access token ends when the clock is moved or the simulator restarts, so a 401 earns one more try, with another.
  async function call(path, request = {}, address = "") {
    async function attempt() {
      if (!accessToken.get()) await (renewing ??= renewToken().finally(() => (renewing = undefined)));
      const token = accessToken.get();
      const headers = {
        ...request.headers,
        ...(address && { "X-Forwarded-For": address }),
        Authorization: `Bearer ${token}`,
        "AP-Device-Identifier": `fingerprint ${base64(device.get())}`,
        "AP-TempPass-Identity": base64(JSON.stringify({ email: `${device.get()}@example.com` })),
      };
      return send(`/api/v2/${encodeURIComponent(serviceProvider)}${path}`, { ...request, headers }).catch((error) => {
        if (error.status === 401 && accessToken.get() === token) accessToken.set(undefined);
        throw error;
      });
    }
    return attempt().catch((error) => (error.status === 401 ? attempt() : Promise.reject(error)));
  }

  const decide = async (kind, mvpd, resources, address) => (await call(`/decisions/${kind}/${encodeURIComponent(mvpd)}`, json({ resources }), address)).decisions;

  async function preauthorize(mvpd, resources, address) {
    const key = (resource) => [mvpd, address || "", resource];
    const known = new Map(resources.map((resource) => [resource, decisions.get(key(resource))]));
    const open = resources.filter((resource) => !known.get(resource));
    for (const decision of open.length > 0 ? await decide("preauthorize", mvpd, open, address) : []) {
      known.set(decision.resource, decision);
      if (decision.error?.action !== "retry") decisions.set(key(decision.resource), { ...decision, remembered: true });
    }
    return resources.map((resource) => known.get(resource));
  }

  // A remembered list that lacks the wanted MVPD is from before its scenario was loaded.
  async function providers(wanted) {
    const known = configuration.get("mvpds");
    return known?.some(({ id }) => id === wanted) ? known : configuration.set("mvpds", (await call("/configuration")).requestor.mvpds);
  }

  // The broker's URLs are relative to the base URL, unless it has a public URL to give.
  const visit = (url) => location.assign(/^https?:\/\//.test(url) ? url : at(url));

  return {
    device: device.get(),
    providers,
    profile: async (mvpd) => Object.values((await call(`/profiles/${encodeURIComponent(mvpd)}`)).profiles)[0],
    preauthorize,
    authorize: (mvpd, resources, address) => decide("authorize", mvpd, resources, address),
    // signIn and signOut give true when the browser is leaving for the MVPD's pages, to come back to this one.
    async signIn(mvpd) {
      const session = await call("/sessions", form({ mvpd, domainName: location.hostname, redirectUrl: location.href }));
      if (session.code) decisions.clear();
      if (session.actionName === "authenticate") visit(session.url);
      return session.actionName === "authenticate";
    },
    async signOut(mvpd) {
      const [logout] = Object.values((await call(`/logout/${encodeURIComponent(mvpd)}${query({ redirectUrl: location.href })}`)).logouts);
      decisions.clear();
      if (logout.url) visit(logout.url);
      return Boolean(logout.url);
    },
  };
}
