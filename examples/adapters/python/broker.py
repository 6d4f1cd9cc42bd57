"""A small broker for bare XACML: one resource a query, a cache of permits, and no retry."""
import http.client
import time
import urllib.parse
import xml.etree.ElementTree as ElementTree
from xml.sax.saxutils import escape

CONTEXT = "urn:oasis:names:tc:xacml:2.0:context:schema:os"
NAMESPACES = {"c": CONTEXT, "p": "urn:oasis:names:tc:xacml:2.0:policy:schema:os"}
LOG = "urn:cablelabs:olca:1.0:obligations:log"
REAUTHZ = "urn:cablelabs:olca:1.0:obligations:re-authz"
UPGRADE = "urn:tve:xacml:2.0:obligations:upgrade"
RESTRICT_PC = "urn:tve:xacml:2.0:obligations:restrict-pc"
TIMEOUT_SECONDS = 1
FALLBACK_TTL_SECONDS = 3600


class Broker:
    def __init__(self, pdp_url):
        self.pdp = urllib.parse.urlsplit(pdp_url)
        self.permitted_until = {}
        self.reports = []

    def authorize(self, token, resource, ip):
        if time.monotonic() < self.permitted_until.get((token, resource), 0):
            return {"outcome": "permit"}
        try:
            decision, obligations = read_result(self.post(write_request(token, resource, ip)), resource)
            return self.enforce(token, resource, decision, obligations)
        except (OSError, ValueError, LookupError, http.client.HTTPException, ElementTree.ParseError):
            return {"outcome": "error"}

    def enforce(self, token, resource, decision, obligations):
        if decision == "Deny":
            return {"outcome": "parental" if RESTRICT_PC in obligations else "upgrade" if UPGRADE in obligations else "deny"}
        if decision != "Permit":
            return {"outcome": "error"}
        # A Permit holds only if all its obligations can be fulfilled.
        if set(obligations) - {LOG, REAUTHZ}:
            return {"outcome": "deny"}
        self.permitted_until[token, resource] = time.monotonic() + int(obligations.get(REAUTHZ, FALLBACK_TTL_SECONDS))
        if LOG in obligations:
            self.reports.append((token, resource))
        return {"outcome": "permit", "logged": LOG in obligations}

    def post(self, request):
        deadline = time.monotonic() + TIMEOUT_SECONDS
        connection = http.client.HTTPConnection(self.pdp.netloc, timeout=TIMEOUT_SECONDS)
        try:
            connection.request("POST", self.pdp.path, request.encode(), {"Content-Type": "text/xml; charset=utf-8"})
            response, body = connection.getresponse(), b""
            if response.status != 200:
                raise ValueError(f"HTTP status {response.status}")
            # The socket's timeout starts again with each byte, so it would never end an answer that drips.
            while part := response.read1():
                body += part
                if time.monotonic() > deadline:
                    raise TimeoutError
            return body
        finally:
            connection.close()


def write_request(token, resource, ip):
    def attribute(name, data_type, value):
        return (
            f'<Attribute AttributeId="urn:oasis:names:tc:xacml:1.0:{name}" DataType="http://www.w3.org/2001/XMLSchema#{data_type}">'
            f"<AttributeValue>{escape(value)}</AttributeValue></Attribute>"
        )

    return (
        f'<Request xmlns="{CONTEXT}">'
        f'<Subject>{attribute("subject:subject-token", "base64Binary", token)}</Subject>'
        f'<Resource>{attribute("resource:resource-id", "string", resource)}</Resource>'
        f'<Action>{attribute("action:action-id", "string", "VIEW")}</Action>'
        f'<Environment>{attribute("subject:authn-locality:ip-address", "string", ip)}</Environment>'
        "</Request>"
    )


def read_result(body, resource):
    """Returns the decision, and each obligation's argument by its id."""
    # A result names an MRSS document by its guid or else its channel.
    if resource.startswith("<rss"):
        document = ElementTree.fromstring(resource)
        resource = document.findtext("channel/item/guid") or document.findtext("channel/title")
    results = [r for r in ElementTree.fromstring(body).findall("c:Result", NAMESPACES) if r.get("ResourceId", resource) == resource]
    if len(results) != 1:
        raise LookupError("the answer must have one result for the resource")
    obligations = results[0].findall("p:Obligations/p:Obligation", NAMESPACES)
    arguments = {o.get("ObligationId"): o.findtext("p:AttributeAssignment", "", NAMESPACES) for o in obligations}
    return results[0].findtext("c:Decision", "", NAMESPACES), arguments
