// Writes an authorization request in each of the forms that the PDP takes.
import { base64, escapeXML } from "./encoding.js";
import { at, query } from "./site.js";

const xacml = "urn:oasis:names:tc:xacml:1.0:";
const isTV = (rating) => /^tv/i.test(rating);

const attribute = (id, value, type = "string") => (value ? `
    <Attribute AttributeId="${id}" DataType="http://www.w3.org/2001/XMLSchema#${type}">
      <AttributeValue>${escapeXML(value)}</AttributeValue>
    </Attribute>` : "");

const bare = ({ subscriber, resource, rating, ip }) => `<Request xmlns="urn:oasis:names:tc:xacml:2.0:context:schema:os">
  <Subject>${attribute(`${xacml}subject:subject-token`, base64(subscriber), "base64Binary")}
  </Subject>
  <Resource>${attribute(`${xacml}resource:resource-id`, resource)}${attribute(`urn:cablelabs:ocla:1.0:attribute:content:rating:${isTV(rating) ? "vchip" : "mpaa"}`, rating)}
  </Resource>
  <Action>${attribute(`${xacml}action:action-id`, "VIEW")}
  </Action>
  <Environment>${attribute(`${xacml}subject:authn-locality:ip-address`, ip)}
  </Environment>
</Request>`;

const soap = (question) => `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>
<XACMLAuthzDecisionQuery xmlns="urn:oasis:names:tc:xacml:2.0:profile:saml2.0:v2:schema:protocol" ID="_console" Version="2.0" IssueInstant="${new Date().toISOString()}">
<Issuer xmlns="urn:oasis:names:tc:SAML:2.0:assertion">https://broker.example.com${question.requestor && `/on-behalf-of/${escapeXML(question.requestor)}`}</Issuer>
${bare(question)}
</XACMLAuthzDecisionQuery>
</s:Body></s:Envelope>`;

function mrss({ resource, rating }) {
  if (/^<(\?xml|rss)/i.test(resource)) return resource;
  const rated = rating && `<media:rating scheme="urn:${isTV(rating) ? "v-chip" : "mpaa"}">${escapeXML(rating)}</media:rating>`;
  return `<rss version="2.0" xmlns:media="http://search.yahoo.com/mrss/"><channel><title>${escapeXML(resource)}</title>${rated}</channel></rss>`;
}

export const mvpdURL = (mvpd, path) => at(`/mvpd/${encodeURIComponent(mvpd)}${path}`);

export const xmlType = { "Content-Type": "text/xml; charset=utf-8" };

// authorization returns {method, url, headers, body}. question.via is xacml, soap or rest.
export function authorization(mvpd, question) {
  const headers = question.requestor && question.via !== "soap" ? { "Mvpdsim-Requestor": question.requestor } : {};
  if (question.via === "rest") {
    return { method: "GET", url: mvpdURL(mvpd, `/authz${query({ uuID: question.subscriber, mrss: base64(mrss(question)), IPAddress: question.ip })}`), headers };
  }
  return { method: "POST", url: mvpdURL(mvpd, "/xacml"), headers: { ...xmlType, ...headers }, body: question.via === "soap" ? soap(question) : bare(question) };
}
