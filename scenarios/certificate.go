package scenarios

import (
	"bytes"
	"crypto/rsa"
	"crypto/x509"
	"encoding/asn1"
	"encoding/base64"
	"fmt"
	"math/big"
	"regexp"
	"slices"

	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

// pemArmour also finds the lines when YAML has folded a certificate onto one.
var pemArmour = regexp.MustCompile(`-----(?:BEGIN|END) CERTIFICATE-----|\s`)

// inlineOrFile returns the text of a key or, if a file is named under another, that file's, with the place of its key.
func inlineOrFile(text string, at yamldoc.Place, file string, fileAt yamldoc.Place) (_ string, source yamldoc.Place, ok bool) {
	if file == "" {
		return text, at, text != ""
	}
	_, text, ok = fileAt.ReadText(file)
	return text, fileAt, ok
}

func readCertificate(text string, at yamldoc.Place) *x509.Certificate {
	certificate, err := parseCertificate(text)
	if err != nil {
		at.Wrong("not one X.509 certificate in PEM or base64: %v", err)
	}
	return certificate
}

// parseCertificate also reads a certificate with a negative serial number, which older tools made and
// crypto/x509 refuses. In SAML a certificate only carries a key, so the number does not matter.
func parseCertificate(text string) (*x509.Certificate, error) {
	der, err := base64.StdEncoding.DecodeString(pemArmour.ReplaceAllString(text, ""))
	if err != nil {
		return nil, err
	}
	var outline struct {
		Signed struct {
			Raw     asn1.RawContent
			Version int `asn1:"optional,explicit,tag:0"`
			Serial  *big.Int
		}
	}
	if _, err := asn1.Unmarshal(der, &outline); err != nil || outline.Signed.Serial.Sign() >= 0 {
		return x509.ParseCertificate(der)
	}
	negative, _ := asn1.Marshal(outline.Signed.Serial) // a tag, a length and the number
	positive := slices.Concat(negative[:2], []byte{1}, negative[3:])
	certificate, err := x509.ParseCertificate(bytes.Replace(der, negative, positive, 1))
	if err != nil {
		return nil, err
	}
	certificate.Raw, certificate.RawTBSCertificate, certificate.SerialNumber = der, outline.Signed.Raw, outline.Signed.Serial
	return certificate, nil
}

// checkKey says why a certificate's key can neither be encrypted for nor check a signature.
func checkKey(certificate *x509.Certificate) error {
	const fewestBits = 1024
	switch key, isRSA := certificate.PublicKey.(*rsa.PublicKey); {
	case !isRSA:
		return fmt.Errorf("its key is %s, and must be RSA", certificate.PublicKeyAlgorithm)
	case key.N.BitLen() < fewestBits:
		return fmt.Errorf("its RSA key has %d bits, and must have at least %d", key.N.BitLen(), fewestBits)
	case key.N.Bit(0) == 0 || key.E < 3 || key.E%2 == 0:
		return fmt.Errorf("its RSA key of %d bits is damaged", key.N.BitLen())
	}
	return nil
}
