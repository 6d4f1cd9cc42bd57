package scenarios

import (
	"cmp"
	"crypto"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

// SSOKind is a kind of single sign-on.
type SSOKind string

// The kinds: Apple's partner framework, the identity that Fire TV or Roku gives an app, and a programmer's own token.
const (
	SSOApple        SSOKind = "apple"
	SSOPlatform     SSOKind = "platform"
	SSOServiceToken SSOKind = "service-token"
)

// SSOKey is a key that the tokens of one kind of single sign-on may be signed with.
type SSOKey struct {
	Kind SSOKind `json:"kind" required:"" doc:"Whose tokens it checks: platform or service-token."`
	PEM  string  `json:"pem,omitempty" doc:"A public key or a certificate, in PEM."`
	File string  `json:"file,omitempty" doc:"A file that holds it, in place of pem. From a file only."`

	public crypto.PublicKey
}

// Public returns the key as loading has read it.
func (key *SSOKey) Public() crypto.PublicKey { return key.public }

// AppleMVPD is how Apple's partner framework knows an MVPD.
type AppleMVPD struct {
	MVPD              MVPDID         `json:"mvpd,omitempty" doc:"A proxied MVPD. Default: the scenario's own."`
	PlatformMappingID string         `json:"platform_mapping_id,omitempty" doc:"Its id in a framework status. Default: the MVPD's id."`
	BoardingStatus    BoardingStatus `json:"boarding_status,omitempty" doc:"PICKER gives no sign-on. Default: SUPPORTED."`
}

// BoardingStatus is how far Apple's partner framework supports an MVPD.
type BoardingStatus string

// The framework signs the MVPD's viewers on, or only lists the MVPD in its picker.
const (
	BoardingSupported BoardingStatus = "SUPPORTED"
	BoardingPicker    BoardingStatus = "PICKER"
)

// AccessStatus is whether the viewer lets an app use Apple's partner framework.
type AccessStatus string

// The statuses, as the framework spells them.
const (
	AccessGranted       AccessStatus = "granted"
	AccessDenied        AccessStatus = "denied"
	AccessRestricted    AccessStatus = "restricted"
	AccessNotDetermined AccessStatus = "notDetermined"
)

// checkSignOn takes the ids of the scenario's MVPD and its proxied ones.
func (b *Broker) checkSignOn(known []string, at yamldoc.Place) {
	for i := range b.SSOKeys {
		b.SSOKeys[i].read(at.Key("sso_keys").Index(i))
	}
	// An MVPD with no entry goes by its own id, which no other may then take.
	mappingIDs, listed := map[string]string{}, map[string]bool{}
	for _, id := range known {
		mappingIDs[fold(id)] = id
	}
	for _, entry := range b.AppleMVPDs {
		id := cmp.Or(string(entry.MVPD), known[0])
		mappingIDs[fold(id)] = cmp.Or(entry.PlatformMappingID, id)
	}
	for i, entry := range b.AppleMVPDs {
		id, at := cmp.Or(string(entry.MVPD), known[0]), at.Key("apple_mvpds").Index(i)
		clash := slices.IndexFunc(known, func(other string) bool {
			return !strings.EqualFold(other, id) && strings.EqualFold(mappingIDs[fold(other)], entry.PlatformMappingID)
		})
		switch {
		case !slices.ContainsFunc(known, func(other string) bool { return strings.EqualFold(other, id) }):
			at.Key("mvpd").Unknown("MVPD", id, slices.Values(known))
		case listed[fold(id)]:
			at.Wrong("apple_mvpds has %s twice: give each MVPD one entry", quote(id))
		case clash >= 0:
			at.Key("platform_mapping_id").Wrong("%s has this platform mapping id too: give each MVPD its own", quote(known[clash]))
		}
		listed[fold(id)] = true
	}
}

// read puts a file's key inline, so that the scenario still loads once it is patched or sent over the API.
func (key *SSOKey) read(at yamldoc.Place) {
	if key.Kind == SSOApple {
		at.Key("kind").Wrong("Apple's sign-on has no token to check: the kind is platform or service-token")
	}
	if (key.PEM == "") == (key.File == "") {
		at.Wrong("give the key as one of pem and file")
		return
	}
	text, source, ok := inlineOrFile(key.PEM, at.Key("pem"), key.File, at.Key("file"))
	if !ok {
		return
	}
	block, public, err := parsePublicKey([]byte(text))
	if err != nil {
		source.Wrong("not a public key or a certificate in PEM: %v", err)
		return
	}
	key.PEM, key.File, key.public = string(pem.EncodeToMemory(block)), "", public
}

func parsePublicKey(text []byte) (block *pem.Block, key crypto.PublicKey, err error) {
	block, rest := pem.Decode(text)
	if block == nil {
		return nil, nil, errors.New("it needs the lines -----BEGIN and -----END, each on a line of its own")
	}
	if next, _ := pem.Decode(rest); next != nil {
		return nil, nil, errors.New("it holds several: give each an entry of its own")
	}
	switch block.Type {
	case "PUBLIC KEY":
		key, err = x509.ParsePKIXPublicKey(block.Bytes)
	case "RSA PUBLIC KEY":
		key, err = x509.ParsePKCS1PublicKey(block.Bytes)
	case "CERTIFICATE":
		var certificate *x509.Certificate
		if certificate, err = x509.ParseCertificate(block.Bytes); err == nil {
			key = certificate.PublicKey
		}
	default:
		err = fmt.Errorf("it is a %.40s", block.Type)
	}
	return block, key, err
}
