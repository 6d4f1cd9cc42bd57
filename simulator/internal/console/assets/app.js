// A programmer's app, as a client of the broker's REST API V2.
import { base64, randomID } from "./encoding.js";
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
  const accessToken = memory(`access token of ${serviceProvider}`);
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
    accessToken.set((await send("/o/client/token", form({ client_id, client_secret, grant_type: "client_credentials" }))).access_token);
  }

  // An access token ends when the clock is moved or the simulator restarts, so a 401 earns one new registration.
  async function call(path, request = {}, address = "") {
    const attempt = () => send(`/api/v2/${encodeURIComponent(serviceProvider)}${path}`, {
      ...request,
      headers: {
        ...request.headers,
        ...(address && { "X-Forwarded-For": address }),
        Authorization: `Bearer ${accessToken.get()}`,
        "AP-Device-Identifier": `fingerprint ${base64(device.get())}`,
      },
    });
    if (!accessToken.get()) await register();
    return attempt().catch(async (error) => {
      if (error.status !== 401) throw error;
      await register();
      return attempt();
    });
  }

  const decide = (kind) => async (mvpd, resources, address) => (await call(`/decisions/${kind}/${encodeURIComponent(mvpd)}`, json({ resources }), address)).decisions;

  // The broker's URLs are relative to the base URL, unless it has a public URL to give.
  const visit = (url) => location.assign(/^https?:\/\//.test(url) ? url : at(url));

  return {
    providers: async () => (await call("/configuration")).requestor.mvpds,
    profile: async (mvpd) => Object.values((await call(`/profiles/${encodeURIComponent(mvpd)}`)).profiles)[0],
    preauthorize: decide("preauthorize"),
    authorize: decide("authorize"),
    // signIn and signOut give true when the browser is leaving for the MVPD's pages, to come back to this one.
    async signIn(mvpd) {
      const session = await call("/sessions", form({ mvpd, domainName: location.hostname, redirectUrl: location.href }));
      if (session.actionName === "authenticate") visit(session.url);
      return session.actionName === "authenticate";
    },
    async signOut(mvpd) {
      const [logout] = Object.values((await call(`/logout/${encodeURIComponent(mvpd)}${query({ redirectUrl: location.href })}`)).logouts);
      if (logout.url) visit(logout.url);
      return Boolean(logout.url);
    },
  };
}
