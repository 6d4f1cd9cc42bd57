// The app's logic, with no screens. page.js puts a page on it, and adapter.js lets mvpdsim drive it.
import { Broker, BrokerError, sleep } from "./broker.js";

const defaults = {
  serviceProvider: "ExampleTV",
  softwareStatement: "example-tv",
  deviceInfo: { model: "Browser", version: "1.0", osName: "Linux", osVersion: "6", connectionType: "LAN" },
  channels: ["NewsNow", "SportsOne"],
  loginBy: "code", // or "redirect"
  preauthorize: true,
  retries: 2,
  onChange() {},
};

export class App {
  mvpd = null; // the provider that the viewer is signed in with
  stream = null;
  locked = []; // the channels that get a padlock; it decides nothing
  pollEvery = 3000;

  // The options also need brokerURL, appURL and storage.
  constructor(options) {
    this.options = { ...defaults, ...options };
    this.broker = new Broker(this.options);
  }

  async start() {
    const { profiles } = await this.broker.call("profiles");
    await this.signedInWith(Object.keys(profiles)[0] ?? null);
  }

  close() {
    this.code = this.stream = null;
  }

  async providers() {
    this.configuration ??= await this.broker.call("configuration");
    return this.configuration.requestor.mvpds;
  }

  // login gives the code to show or the url to open, or neither if no login is needed.
  async login(mvpd) {
    const { appURL, loginBy } = this.options;
    const session = await this.broker.call("sessions", { form: { mvpd, domainName: new URL(appURL).hostname, redirectUrl: appURL } });
    if (session.actionName === "authorize") {
      await this.signedInWith(mvpd);
      return {};
    }
    if (loginBy === "redirect") return { url: this.broker.resolve(session.url) };
    this.poll(session.code, mvpd);
    return { code: session.code };
  }

  // poll stops at a profile, at an error that a retry cannot mend, such as the code's expiry, and at a newer code.
  async poll(code, mvpd) {
    this.code = code;
    for (await sleep(this.pollEvery); this.code === code; await sleep(this.pollEvery)) {
      try {
        const { profiles } = await this.broker.call(`profiles/code/${code}`);
        if (profiles[mvpd]) return await this.signedInWith(mvpd);
      } catch (error) {
        if (error.action !== "retry") return;
      }
    }
  }

  // signedInWith also signs out, with null. Nothing of the last viewer stays.
  async signedInWith(mvpd) {
    Object.assign(this, { mvpd, stream: null, locked: [] });
    if (mvpd && this.options.preauthorize) {
      const decisions = await this.decide("preauthorize", this.options.channels).catch(() => []);
      this.locked = decisions.filter((decision) => !decision.authorized).map((decision) => decision.resource);
    }
    this.options.onChange();
  }

  async decide(purpose, resources) {
    const { decisions = [] } = await this.broker.call(`decisions/${purpose}/${this.mvpd}`, { json: { resources } });
    return decisions;
  }

  // authorize gives a media token, or throws. Only a plain permit counts as one.
  async authorize(resource) {
    for (let tries = 0; ; tries++) {
      try {
        const [decision] = await this.decide("authorize", [resource]);
        if (decision?.authorized === true) return decision.token;
        throw new BrokerError(decision?.error);
      } catch (error) {
        if (!this.mayRetry(error, tries)) throw error;
        await this.backOff(tries);
      }
    }
  }

  mayRetry(error, tries) {
    return error.action === "retry" && tries < this.options.retries;
  }

  backOff(tries) {
    return sleep(250 * 2 ** tries);
  }

  // openStream hands the token to the playback server. The stream then goes on, however long the token lasts.
  async openStream(resource, token) {
    const response = await fetch(new URL("/stream", this.options.appURL), {
      method: "POST",
      body: JSON.stringify({ resource, token: token.serializedToken }),
    });
    if (!response.ok) throw new Error("the playback server refused the token");
    return response.json();
  }

  // play gives what to show the viewer, if the stream does not start.
  async play(resource) {
    this.stream = null;
    try {
      if (!this.mvpd) throw new BrokerError({ action: "authentication" });
      this.stream = await this.openStream(resource, await this.authorize(resource));
      return {};
    } catch (error) {
      if (error.action === "authentication") await this.signedInWith(null);
      return this.explain(error);
    }
  }

  // An error's details are the provider's words for the viewer. Its code and message are for developers.
  explain({ action, status, code, details }) {
    if (action === "authentication") return { shown: "login", text: "Sign in with your TV provider to watch." };
    if (code === "authorization_denied_by_parental_controls") return { shown: "parental", text: "Parental controls block this channel." };
    if (action === "none" && status === 403) return { shown: "denied", text: details ?? "Your subscription does not include this channel." };
    return { shown: "error", text: "Something went wrong. Try again in a moment." };
  }

  // logout gives the url that ends the login at the provider too, if there is one.
  async logout() {
    const { mvpd } = this;
    const { logouts } = await this.broker.call(`logout/${mvpd}?${new URLSearchParams({ redirectUrl: this.options.appURL })}`);
    await this.signedInWith(null);
    return logouts[mvpd].url ? { url: this.broker.resolve(logouts[mvpd].url) } : {};
  }
}
