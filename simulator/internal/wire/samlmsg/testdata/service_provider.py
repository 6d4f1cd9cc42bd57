"""Judges a login response on standard input as a strict python3-onelogin-saml2 service provider.

Arguments: the IdP's certificate file, the provider's key file, the provider's certificate file.
"""
import base64
import json
import sys
from pathlib import Path

from onelogin.saml2.response import OneLogin_Saml2_Response
from onelogin.saml2.settings import OneLogin_Saml2_Settings

idp_certificate, key, certificate = (Path(name).read_text() for name in sys.argv[1:])
settings = OneLogin_Saml2_Settings({
    "strict": True,
    "sp": {
        "entityId": "https://sp.example.com",
        "assertionConsumerService": {"url": "https://sp.example.com/acs"},
        "privateKey": key,
        "x509cert": certificate,
    },
    "idp": {
        "entityId": "urn:mvpdsim:ExampleCable",
        "singleSignOnService": {"url": "https://idp.example.com/sso"},
        "x509cert": idp_certificate,
    },
})
response = OneLogin_Saml2_Response(settings, base64.b64encode(sys.stdin.buffer.read()))
if response.is_valid({"https": "on", "http_host": "sp.example.com", "script_name": "/acs"}, "_request"):
    json.dump({"Name": response.get_attributes()["name"][0]}, sys.stdout)
else:
    json.dump({"Refusal": response.get_error()}, sys.stdout)
