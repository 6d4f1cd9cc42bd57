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

	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

// pemArmour also finds the lines when YAML has folded a certificate onto one.
var pemArmour = regexp.MustCompile(`-----(?:BEGIN|END) CERTIFICATE-----|\s`)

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
			Serial  asn1.RawValue
		}
	}
	var serial *big.Int
	if _, err = asn1.Unmarshal(der, &outline); err == nil {
		_, err = asn1.Unmarshal(outline.Signed.Serial.FullBytes, &serial)
	}
	if err != nil || serial.Sign() >= 0 {
		return x509.ParseCertificate(der)
	}
	negative := outline.Signed.Serial
	positive := bytes.Clone(negative.FullBytes)
	positive[len(positive)-len(negative.Bytes)] = 1
	certificate, err := x509.ParseCertificate(bytes.Replace(der, negative.FullBytes, positive, 1))
	if err != nil {
		return nil, err
	}
	certificate.Raw, certificate.RawTBSCertificate, certificate.SerialNumber = der, outline.Signed.Raw, serial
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
