"""A pysaml2 service provider with the library's default settings.

Usage: pysaml2_provider.py FOLDER metadata | login | consume REQUEST_ID < SAMLResponse
The folder holds sp.key, sp.pem and, after the first step, the IdP's metadata as idp.xml.
"""
import json
import sys

from saml2 import BINDING_HTTP_POST
from saml2.client import Saml2Client
from saml2.config import SPConfig
from saml2.metadata import entity_descriptor

SITE = "https://sp.example.com"
folder, step = sys.argv[1:3]
settings = {
    "entityid": SITE,
    "key_file": folder + "/sp.key",
    "cert_file": folder + "/sp.pem",
    "service": {"sp": {"endpoints": {"assertion_consumer_service": [(SITE + "/acs", BINDING_HTTP_POST)]}}},
}
if step == "metadata":
    print(json.dumps({"Metadata": str(entity_descriptor(SPConfig().load(settings)))}))
    sys.exit()

client = Saml2Client(SPConfig().load({**settings, "metadata": {"local": [folder + "/idp.xml"]}}))
if step == "login":
    request_id, redirect = client.prepare_for_authenticate()
    print(json.dumps({"ID": request_id, "URL": dict(redirect["headers"])["Location"]}))
else:
    response = client.parse_authn_request_response(sys.stdin.read(), BINDING_HTTP_POST, {sys.argv[3]: "/"})
    print(json.dumps({"NameID": response.name_id.text}))
