package samlidp

import (
	"cmp"
	"encoding/base64"
	"encoding/xml"
	"net/http"
	"net/url"
	"slices"

	"github.com/crewjam/saml"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/signin"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

// Metadata describes the MVPD or, with the parameter mvpd, one that it fronts.
func Metadata(v *signin.Visit) {
	proxied, err := v.Proxied(v.Values["mvpd"]...)
	if err != nil {
		v.Refuse(http.StatusNotFound, err.Error())
		return
	}
	pair, err := v.Keys.Signing()
	if err != nil {
		v.Refuse(http.StatusInternalServerError, "The metadata could not be made: "+err.Error())
		return
	}
	document, _ := xml.MarshalIndent(describe(v, cmp.Or(proxied, &v.Scenario.MVPD), pair.Certificate.Raw), "", "  ") // it holds only text
	v.Answer(http.StatusOK, "application/samlmetadata+xml", slices.Concat([]byte(xml.Header), document, []byte("\n")))
}

func describe(v *signin.Visit, mvpd *scenarios.MVPD, certificate []byte) saml.EntityDescriptor {
	role := saml.RoleDescriptor{
		ProtocolSupportEnumeration: samlmsg.ProtocolNamespace,
		KeyDescriptors: []saml.KeyDescriptor{{Use: "signing", KeyInfo: saml.KeyInfo{X509Data: saml.X509Data{
			X509Certificates: []saml.X509Certificate{{Data: base64.StdEncoding.EncodeToString(certificate)}},
		}}}},
	}
	query := ""
	// A provider that has only this metadata sends no IDPList, and must still get this entity's answer.
	if mvpd != &v.Scenario.MVPD {
		query = "?" + url.Values{"mvpd": {string(mvpd.ID)}}.Encode()
	}
	endpoints := func(path string) []saml.Endpoint {
		return []saml.Endpoint{{Binding: saml.HTTPRedirectBinding, Location: v.URL(path)}, {Binding: saml.HTTPPostBinding, Location: v.URL(path)}}
	}
	wantSigned := slices.ContainsFunc(v.Scenario.Login.ServiceProviders, func(p scenarios.ServiceProvider) bool {
		return len(p.Signing()) > 0 && !p.AllowUnsigned
	})
	name := []saml.LocalizedName{{Lang: "en", Value: mvpd.Name}}
	return saml.EntityDescriptor{
		EntityID: mvpd.EntityID,
		IDPSSODescriptors: []saml.IDPSSODescriptor{{
			SSODescriptor: saml.SSODescriptor{
				RoleDescriptor: role, SingleLogoutServices: endpoints(sloPath), NameIDFormats: []saml.NameIDFormat{saml.PersistentNameIDFormat},
			},
			WantAuthnRequestsSigned: &wantSigned, SingleSignOnServices: endpoints(ssoPath + query),
		}},
		PDPDescriptors: []saml.PDPDescriptor{{
			RoleDescriptor: role, AuthzServices: []saml.Endpoint{{Binding: saml.SOAPBinding, Location: v.Site.URL(v.Request) + v.Mount + cmp.Or(v.Scenario.Dialect.Path, "/xacml") + query}},
		}},
		Organization: &saml.Organization{
			OrganizationNames: name, OrganizationDisplayNames: name,
			OrganizationURLs: []saml.LocalizedURI{{Lang: "en", Value: v.Site.BrowserURL(v.Request) + "/"}},
		},
	}
}
