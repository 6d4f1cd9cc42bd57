// A client of Adobe Pass REST API V2. It runs in a page and under Node.

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

// An error of a call or of a decision. One with no action, such as a broken connection, is worth a retry.
export class BrokerError extends Error {
  constructor({ action = "retry", status, code, details } = {}) {
    super(code ?? `the broker gave no answer that can be used (${status})`);
    Object.assign(this, { action, status, code, details });
  }
}

export class Broker {
  quietUntil = 0;

  // storage is localStorage, or something like it. All that is kept there must outlast a restart.
  constructor({ brokerURL, serviceProvider, softwareStatement, deviceInfo, storage }) {
    Object.assign(this, { brokerURL, serviceProvider, softwareStatement, deviceInfo, storage });
  }

  load(key) {
    return JSON.parse(this.storage.getItem(key) ?? "null");
  }

  save(key, value) {
    this.storage.setItem(key, JSON.stringify(value));
    return value;
  }

  // The broker's URLs may be relative to its base.
  resolve(url) {
    return url.startsWith("/") ? this.brokerURL + url : url;
  }

  deviceHeaders() {
    const id = this.load("device") ?? this.save("device", crypto.randomUUID());
    return { "AP-Device-Identifier": `fingerprint ${btoa(id)}`, "X-Device-Info": btoa(JSON.stringify(this.deviceInfo)) };
  }

  // send makes one request: a POST if it has json or a form, and otherwise a GET.
  async send(path, { json, form, headers } = {}) {
    while (Date.now() <= this.quietUntil) await sleep(50);
    const response = await fetch(this.brokerURL + path, {
      method: json || form ? "POST" : "GET",
      headers: { ...this.deviceHeaders(), ...(json && { "Content-Type": "application/json" }), ...headers },
      body: json ? JSON.stringify(json) : form && new URLSearchParams(form),
      signal: AbortSignal.timeout(10_000),
    }).catch(() => Response.error());
    if (response.status === 429) this.quietUntil = Date.now() + 1000;
    const body = await response.json().catch(() => null);
    if (!response.ok || !body) throw new BrokerError({ ...body, status: response.status });
    return body;
  }

  async accessToken() {
    const token = this.load("token");
    if (token?.expires > Date.now()) return token.value;
    const { client_id, client_secret } = this.load("client")
      ?? this.save("client", await this.send("/o/client/register", { json: { software_statement: this.softwareStatement } }));
    try {
      const granted = await this.send("/o/client/token", { form: { grant_type: "client_credentials", client_id, client_secret } });
      return this.save("token", { value: granted.access_token, expires: Date.now() + granted.expires_in * 1000 }).value;
    } catch (error) {
      // New credentials lose the viewer's login, so register again only when these are refused.
      if (error.status === 400) this.save("client", null);
      throw error;
    }
  }

  // call gets another access token after a 401, and tries once more.
  async call(path, body) {
    const attempt = async () =>
      this.send(`/api/v2/${this.serviceProvider}/${path}`, { ...body, headers: { Authorization: `Bearer ${await this.accessToken()}` } });
    try {
      return await attempt();
    } catch (error) {
      if (error.status !== 401) throw error;
      this.forgetToken();
      return attempt();
    }
  }

  forgetToken() {
    this.save("token", null);
  }
}
