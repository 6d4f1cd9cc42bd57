// A small broker for bare XACML: all resources in one query, plain ids only, no cache, and no retry.
const { escape, parse } = require("./xml.js");

const CONTEXT = "urn:oasis:names:tc:xacml:2.0:context:schema:os";
const POLICY = "urn:oasis:names:tc:xacml:2.0:policy:schema:os";
const LOG = "urn:cablelabs:olca:1.0:obligations:log";
const REAUTHZ = "urn:cablelabs:olca:1.0:obligations:re-authz";
const UPGRADE = "urn:tve:xacml:2.0:obligations:upgrade";
const RESTRICT_PC = "urn:tve:xacml:2.0:obligations:restrict-pc";
const TIMEOUT_MS = 1000;

class Broker {
  reports = [];

  constructor(pdpURL) {
    this.pdpURL = pdpURL;
  }

  async authorize(token, resources, ip) {
    const results = await this.query(writeRequest(token, resources, ip)).catch(() => []);
    return resources.map((resource) => {
      // Only the result of a lone resource may leave its ResourceId out.
      const implied = resources.length === 1 ? resource : undefined;
      const own = results.filter((r) => (r.attributes.ResourceId ?? implied) === resource);
      return own.length === 1 ? this.enforce(token, resource, own[0]) : { outcome: "error" };
    });
  }

  async query(body) {
    const headers = { "Content-Type": "text/xml; charset=utf-8" };
    // The signal also ends the reading of the body.
    const response = await fetch(this.pdpURL, { method: "POST", headers, body, signal: AbortSignal.timeout(TIMEOUT_MS) });
    const bytes = Buffer.from(await response.arrayBuffer());
    if (response.status !== 200) throw new Error(`HTTP status ${response.status}`);
    return parse(bytes).find(CONTEXT, "Response").flatMap((r) => r.find(CONTEXT, "Result"));
  }

  enforce(token, resource, result) {
    const decision = result.find(CONTEXT, "Decision")[0]?.text;
    const obligations = result.find(POLICY, "Obligations").flatMap((o) => o.find(POLICY, "Obligation")).map((o) => o.attributes.ObligationId);
    if (decision === "Deny") {
      return { outcome: obligations.includes(RESTRICT_PC) ? "parental" : obligations.includes(UPGRADE) ? "upgrade" : "deny" };
    }
    if (decision !== "Permit") return { outcome: "error" };
    // A Permit holds only if all its obligations can be fulfilled. A broker with no cache always fulfils re-authz.
    if (obligations.some((id) => id !== LOG && id !== REAUTHZ)) return { outcome: "deny" };
    const logged = obligations.includes(LOG);
    if (logged) this.reports.push({ token, resource });
    return { outcome: "permit", logged };
  }
}

function writeRequest(token, resources, ip) {
  const attribute = (id, type, value) =>
    `<Attribute AttributeId="urn:oasis:names:tc:xacml:1.0:${id}" DataType="http://www.w3.org/2001/XMLSchema#${type}">` +
    `<AttributeValue>${escape(value)}</AttributeValue></Attribute>`;
  return (
    `<Request xmlns="${CONTEXT}">` +
    `<Subject>${attribute("subject:subject-token", "base64Binary", token)}</Subject>` +
    resources.map((resource) => `<Resource>${attribute("resource:resource-id", "string", resource)}</Resource>`).join("") +
    `<Action>${attribute("action:action-id", "string", "VIEW")}</Action>` +
    `<Environment>${attribute("subject:authn-locality:ip-address", "string", ip)}</Environment>` +
    "</Request>"
  );
}

module.exports = { Broker };
