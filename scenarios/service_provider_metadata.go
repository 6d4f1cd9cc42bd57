package scenarios

import (
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/crewjam/saml"

	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

// xmlDecoder reads a text that is UTF-8 by now, whatever its declaration says.
func xmlDecoder(text string) *xml.Decoder {
	decoder := xml.NewDecoder(strings.NewReader(strings.TrimSpace(text)))
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	return decoder
}

// entityGroup is an EntitiesDescriptor.
type entityGroup[E any] struct {
	XMLName  xml.Name
	Entities []E              `xml:"EntityDescriptor"`
	Groups   []entityGroup[E] `xml:"EntitiesDescriptor"`
}

// readEntities returns the EntityDescriptor that is the document, or those that EntitiesDescriptors wrap.
func readEntities[E any](metadata string) (entities []E, err error) {
	var root entityGroup[E]
	if err = xmlDecoder(metadata).Decode(&root); errors.Is(err, io.EOF) {
		return nil, errors.New("it holds no XML element")
	}
	if root.XMLName.Local != "EntitiesDescriptor" {
		entities = make([]E, 1)
		return entities, xmlDecoder(metadata).Decode(&entities[0])
	}
	for groups := []entityGroup[E]{root}; len(groups) > 0; groups = append(groups[1:], groups[0].Groups...) {
		entities = append(entities, groups[0].Entities...)
	}
	return entities, err
}

// pickProvider finds the only service provider in the metadata or, of several, the one with that entity id.
func pickProvider(metadata, entityID string, at yamldoc.Place) *saml.EntityDescriptor {
	entities, err := readEntities[saml.EntityDescriptor](metadata)
	if err != nil {
		at.Wrong("cannot read the metadata as one EntityDescriptor: %v", err)
		return nil
	}
	entities = slices.DeleteFunc(entities, func(e saml.EntityDescriptor) bool { return len(e.SPSSODescriptors) == 0 })
	if len(entities) == 0 {
		at.Wrong("the metadata has no SPSSODescriptor: it must be a service provider's")
		return nil
	}
	for i := range entities {
		if len(entities) == 1 || entities[i].EntityID == entityID {
			return &entities[i]
		}
	}
	at.Wrong("the metadata describes %d service providers, such as %s and %s: pick one with entity_id",
		len(entities), quote(entities[0].EntityID), quote(entities[1].EntityID))
	return nil
}

// mergeMetadata fills in what the provider's own keys leave open.
func (p *ServiceProvider) mergeMetadata(metadata string, at, providerAt yamldoc.Place) bool {
	entity := pickProvider(metadata, p.EntityID, at)
	if entity == nil {
		return false
	}
	descriptor := &entity.SPSSODescriptors[max(0, slices.IndexFunc(entity.SPSSODescriptors, func(d saml.SPSSODescriptor) bool {
		return strings.Contains(d.ProtocolSupportEnumeration, "urn:oasis:names:tc:SAML:2.0:protocol")
	}))]
	p.EntityID = cmp.Or(p.EntityID, entity.EntityID)
	if p.ACSURLs == nil {
		for _, service := range postConsumers(descriptor) {
			p.ACSURLs = append(p.ACSURLs, service.Location)
			if !providerAt.Has("acs_indexes") {
				p.ACSIndexes = append(p.ACSIndexes, service.Index)
			}
		}
	}
	for _, service := range descriptor.SingleLogoutServices {
		post := service.Binding == saml.HTTPPostBinding
		if p.SLOURL == "" && (post || service.Binding == saml.HTTPRedirectBinding) {
			p.SLOURL, p.SLOPost = cmp.Or(service.ResponseLocation, service.Location), post
		}
	}
	if !providerAt.Has("allow_unsigned") {
		// SAML's default is false, but whoever lists certificates by hand wants them checked.
		signs := providerAt.Has("certificates")
		if descriptor.AuthnRequestsSigned != nil {
			signs = *descriptor.AuthnRequestsSigned
		}
		p.AllowUnsigned = !signs
	}
	if !providerAt.Has("sign_assertions") {
		p.SignAssertions = isTrue(descriptor.WantAssertionsSigned)
	}
	mergeKeys(p, descriptor.KeyDescriptors, !providerAt.Has("certificates"))
	if !providerAt.Has("signs_requests") {
		p.SignsRequests = isTrue(descriptor.AuthnRequestsSigned) && len(p.Certificates) == 0
	}
	return true
}

func isTrue(flag *bool) bool { return flag != nil && *flag }

// postConsumers lists the consumers of the POST binding, the default first: the one so marked, or else
// the first that is not marked otherwise.
func postConsumers(descriptor *saml.SPSSODescriptor) []saml.IndexedEndpoint {
	all := slices.DeleteFunc(descriptor.AssertionConsumerServices, func(e saml.IndexedEndpoint) bool { return e.Binding != saml.HTTPPostBinding })
	first := slices.IndexFunc(all, func(e saml.IndexedEndpoint) bool { return isTrue(e.IsDefault) })
	if first < 0 {
		first = slices.IndexFunc(all, func(e saml.IndexedEndpoint) bool { return e.IsDefault == nil })
	}
	if first <= 0 {
		return all
	}
	return slices.Concat(all[first:first+1], all[:first], all[first+1:])
}

func mergeKeys(p *ServiceProvider, keys []saml.KeyDescriptor, takeSigning bool) {
	var forEncryption []string
	for _, key := range keys {
		for _, certificate := range key.KeyInfo.X509Data.X509Certificates {
			if key.Use != "encryption" && takeSigning {
				p.Certificates = append(p.Certificates, certificate.Data)
			}
			if key.Use != "signing" {
				forEncryption = append(forEncryption, certificate.Data)
			}
		}
	}
	if p.EncryptionCertificate == "" && len(forEncryption) > 0 {
		p.EncryptionCertificate = forEncryption[max(0, slices.IndexFunc(forEncryption, func(text string) bool {
			certificate, err := parseCertificate(text)
			return err == nil && checkKey(certificate) == nil
		}))]
	}
}
