"""An adapter for the broker check's logins, on python3-saml as its README shows."""
import json
import os
import sys

from onelogin.saml2.auth import OneLogin_Saml2_Auth
from onelogin.saml2.idp_metadata_parser import OneLogin_Saml2_IdPMetadataParser as Metadata

SITE = "https://sp.example.com"
settings = {
    "strict": True,
    "sp": {"entityId": SITE, "assertionConsumerService": {"url": SITE + "/acs"}},
    "idp": Metadata.parse_remote(os.environ["MVPDSIM_URL"] + "/saml/metadata")["idp"],
    "security": {"allowSingleLabelDomains": True},
}
requests = {}


def auth_at(path, fields=None):
    return OneLogin_Saml2_Auth({"https": "on", "http_host": "sp.example.com", "script_name": path, "post_data": fields}, settings)


def answer(question):
    if question["op"] == "login":
        auth = auth_at("/")
        url = auth.login()
        requests[question["id"]] = auth.get_last_request_id()
        return {"url": url}
    if question["op"] != "consume":
        return {"unsupported": True}
    auth = auth_at("/acs", question["fields"])
    try:
        auth.process_response(request_id=requests[question["login"]])
    except Exception:
        return {"accepted": False}
    return {"accepted": auth.is_authenticated(), "subject": auth.get_nameid() or ""}


for line in sys.stdin:
    question = json.loads(line)
    print(json.dumps({"id": question["id"], **answer(question)}), flush=True)
