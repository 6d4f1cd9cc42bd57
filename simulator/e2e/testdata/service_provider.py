"""A strict python3-onelogin-saml2 service provider that knows the IdP only by its metadata.

It reads one JSON command a line on standard input, and answers each with a line of JSON.
"""
import json
import sys
from urllib.parse import parse_qsl, urlsplit

from onelogin.saml2.auth import OneLogin_Saml2_Auth
from onelogin.saml2.idp_metadata_parser import OneLogin_Saml2_IdPMetadataParser as Metadata
from onelogin.saml2.settings import OneLogin_Saml2_Settings

SITE = "https://sp.example.com"


def settings_of(command):
    settings = {
        "strict": True,
        "sp": {
            "entityId": SITE,
            "assertionConsumerService": {"url": SITE + "/acs"},
            "singleLogoutService": {"url": SITE + "/slo"},
            "privateKey": command["Key"],
            "x509cert": command["Certificate"],
        },
        "security": {"allowSingleLabelDomains": True, **{name: True for name in command["Security"] or []}},
    }
    if command["Metadata"]:
        settings["idp"] = Metadata.parse(command["Metadata"])["idp"]
    return OneLogin_Saml2_Settings(settings, sp_validation_only=not command["Metadata"])


def auth_at(path, command, **data):
    return OneLogin_Saml2_Auth({"https": "on", "http_host": "sp.example.com", "script_name": path, **data}, settings_of(command))


def refusal_of(auth):
    return " ".join(auth.get_errors() + [auth.get_last_error_reason() or ""]).strip()


def metadata(command):
    document = settings_of(command).get_sp_metadata()
    return {"Metadata": document.decode() if isinstance(document, bytes) else document}


def login(command):
    auth = auth_at("/", command)
    return {"URL": auth.login(return_to=SITE + "/after login?a=1&b=2"), "ID": auth.get_last_request_id()}


def consume(command):
    auth = auth_at("/acs", command, post_data={"SAMLResponse": command["Message"]})
    auth.process_response(command["ID"])
    return {
        "Refusal": refusal_of(auth),
        "NameID": auth.get_nameid(),
        "SessionIndex": auth.get_session_index(),
        "Attributes": auth.get_attributes(),
    }


def logout(command):
    auth = auth_at("/slo", command)
    url = auth.logout(name_id=command["NameID"] or None, session_index=command["SessionIndex"] or None)
    return {"URL": url, "ID": auth.get_last_request_id()}


def finish_logout(command):
    url = urlsplit(command["Message"])
    auth = auth_at(url.path, command, get_data=dict(parse_qsl(url.query)))
    auth.process_slo(request_id=command["ID"])
    return {"Refusal": refusal_of(auth)}


STEPS = {step.__name__: step for step in (metadata, login, consume, logout, finish_logout)}
for line in sys.stdin:
    given = json.loads(line)
    print(json.dumps(STEPS[given["Step"]](given)), flush=True)
