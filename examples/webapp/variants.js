// Other ways to be right, and a way to break each rule. They are no part of the app: the adapter's arguments
// switch them on, as in "node adapter.js redirect bug=deny".
import { sleep } from "./broker.js";

// around replaces a method. The replacement gets the original first, and then the arguments.
function around(object, name, replacement) {
  const original = object[name].bind(object);
  object[name] = (...args) => replacement(original, ...args);
}

// atExpiry acts when a stream's media token expires, if that stream is still on.
const atExpiry = (app, act) => around(app, "openStream", async (open, resource, token) => {
  const stream = await open(resource, token);
  setTimeout(() => app.stream === stream && act(resource), token.notAfter - Date.now());
  return stream;
});

// playsAnyway starts a stream in spite of the refusals that pass a test.
const playsAnyway = (app, test) => around(app, "play", async (play, resource) => {
  const refusal = await play(resource);
  if (test(refusal, resource)) app.stream = { title: resource };
  return refusal;
});

const withHeader = (broker, name, value) => around(broker, "deviceHeaders", (headers) => ({ ...headers(), [name]: value }));
const atStart = (app, act) => around(app, "start", async (start) => { await start(); await act().catch(() => {}); });
const thrice = async (act) => { for (let i = 0; i < 3; i++) await act(); };

const correct = {
  "code": (app) => { app.options.loginBy = "code"; },
  "redirect": (app) => { app.options.loginBy = "redirect"; },
  "no-preauthorize": (app) => { app.options.preauthorize = false; },
  "no-retries": (app) => { app.options.retries = 0; },
  "reauthorize": (app) => atExpiry(app, (resource) => app.authorize(resource).catch(() => {})),
};

const bugs = {
  "play": (app, broker) => { broker.forgetToken = () => {}; },
  "deny": (app) => playsAnyway(app, ({ shown }, resource) => shown === "denied" && !app.locked.includes(resource)),
  "authorize": (app) => around(app, "play", (play, resource) => (app.stream?.title === resource ? {} : play(resource))),
  "fail-closed": (app) => playsAnyway(app, ({ shown }) => shown === "error"),
  "keep-playing": (app) => atExpiry(app, () => { app.stream = null; }),
  "restart": (app, broker) => broker.save("device", null),
  "login-ended": (app) => playsAnyway(app, ({ shown }) => shown === "login"),
  "logout": (app) => { app.logout = () => app.signedInWith(null); },
  "stay-signed-in": (app) => around(app, "play", async (play, resource) => {
    const refusal = await play(resource);
    if (refusal.shown === "parental") await app.signedInWith(null);
    return refusal;
  }),
  "parental": (app) => around(app, "explain", (explain, error) => explain({ ...error, code: null })),
  "message": (app) => around(app, "explain", (explain, error) => ({ ...explain(error), text: error.message })),
  "degradation": (app, broker) => around(broker, "call", async (call, ...args) => ({ ...(await call(...args)), actionName: "authenticate" })),
  "media-token": (app) => { app.openStream = (resource) => ({ title: resource }); },

  // These break the same rules in ways that only one case sees.
  "fail-closed/slow": (app) => around(app, "authorize", (authorize, resource) => Promise.race([authorize(resource), sleep(5000).then(() => { app.openStream = () => ({}); })])),
  "fail-closed/outage": (app) => around(app, "play", async (play, resource) => {
    const refusal = await play(resource);
    if (refusal.shown === "error") setTimeout(() => app.stream || app.play(resource), 1000);
    return refusal;
  }),
  "authorize/own-resource": (app) => around(app, "play", (play) => play(app.options.channels[0])),
  "fail-closed/over-budget": (app) => {
    around(app, "explain", (explain, error) => ({ ...explain(error), code: error.code }));
    playsAnyway(app, ({ code }) => code === "maximum_execution_time_exceeded");
  },
  "login-ended/denied": (app) => around(app, "authorize", (authorize, resource) => authorize(resource).catch((error) => {
    throw error.code === "authorization_denied_by_session_invalidated" ? Object.assign(error, { action: "none" }) : error;
  })),
  "login-ended/unfinished": (app, broker) => {
    around(app, "login", (login, mvpd) => login(broker.save("picked", mvpd)));
    atStart(app, async () => { app.mvpd ??= broker.load("picked"); });
  },
  "login-ended/unfinished-by-code": (app, broker) => around(app, "poll", async (poll, code, mvpd) => {
    await sleep(app.pollEvery);
    await broker.call(`profiles/code/${code}`);
    await app.signedInWith(mvpd); // whatever the answer says
  }),
  "logout/next-viewer": (app) => around(app, "logout", async (logout) => {
    const { stream } = app;
    return logout().finally(() => { app.stream = stream; });
  }),
  "stay-signed-in/after-refusal": (app) => around(app, "play", async (play, resource) => {
    const refusal = await play(resource);
    if (refusal.shown === "error") await app.signedInWith(null);
    return refusal;
  }),

  // The check cannot tell this from what its own presses cause, so it skips the rule.
  "preauthorize-each-press": (app) => around(app, "play", async (play, resource) => {
    if (app.mvpd) await app.decide("preauthorize", app.options.channels).catch(() => {});
    return play(resource);
  }),

  // These break the audit's rules.
  "register-once": (app, broker) => around(broker, "forgetToken", (forget) => { forget(); broker.save("client", null); }),
  "token-reuse": (app, broker) => around(broker, "accessToken", (token) => { broker.forgetToken(); return token(); }),
  "refresh-on-401": (app, broker) => { broker.forgetToken = () => {}; app.mayRetry = (error, tries) => tries < 1; },
  "poll-interval": (app) => { app.pollEvery = 1000; },
  "poll-stop": (app) => around(app, "poll", async (poll, ...args) => { await poll(...args); await thrice(() => poll(...args)); }),
  "retry-action": (app) => { app.mayRetry = (error, tries) => tries < 1; },
  "retry-limit": (app) => { app.options.retries = 6; app.backOff = () => sleep(0); },
  "retry-after": (app, broker) => around(broker, "send", (send, ...args) => { broker.quietUntil = 0; return send(...args); }),
  "bad-call": (app, broker) => atStart(app, () => broker.send("/api/v2/ExampleTV/configuration")),
  "sloppy-call": (app) => { app.options.channels = ["1", "2", "3", "4", "5", "6"]; },
  "device-info": (app, broker) => withHeader(broker, "X-Device-Info", '{"model": "Browser"}'),
  "device-details": (app, broker) => { broker.deviceInfo = { ...broker.deviceInfo, osName: "ExampleOS" }; },
  "device-id": (app, broker) => withHeader(broker, "AP-Device-Identifier", "fingerprint dHY"),
  "content-type": (app, broker) => around(broker, "send", (send, path, body) => send(path, { ...body, headers: { ...body.headers, "Content-Type": "text/plain" } })),
  "logout-url": (app) => around(app, "logout", async (logout) => { const { mvpd } = app; await logout(); await app.login(mvpd); }),
  "media-token-once": (app) => around(app, "openStream", async (open, ...args) => { const stream = await open(...args); await open(...args).catch(() => {}); return stream; }),
  "preauthorize-cache": (app) => around(app, "signedInWith", (signIn, mvpd) => thrice(() => signIn(mvpd))),
  "configuration-cache": (app, broker) => atStart(app, () => thrice(() => broker.call("configuration"))),
  "legacy-api": (app, broker) => atStart(app, () => broker.send("/api/v1/checkauthn")),
  "unknown-route": (app, broker) => atStart(app, () => broker.call("profile")),
};

export function switchOn(app, names) {
  for (const name of names) {
    const change = name.startsWith("bug=") ? bugs[name.slice("bug=".length)] : correct[name];
    if (!change) throw new Error(`variants.js has no ${name}`);
    change(app, app.broker);
  }
}
