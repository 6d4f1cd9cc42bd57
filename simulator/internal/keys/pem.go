package keys

import (
	"bytes"
	"crypto"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"os"
	"strings"
)

const (
	certificateBlock = "CERTIFICATE"
	keyBlock         = "PRIVATE KEY"
)

func encode(key crypto.Signer, chain ...[]byte) ([]byte, error) {
	der, err := x509.MarshalPKCS8PrivateKey(key)
	if err != nil {
		return nil, fmt.Errorf("encoding a key: %w", err)
	}
	text := pem.EncodeToMemory(&pem.Block{Type: keyBlock, Bytes: der})
	for _, certificate := range chain {
		text = append(text, pem.EncodeToMemory(&pem.Block{Type: certificateBlock, Bytes: certificate})...)
	}
	return text, nil
}

func decode(text []byte) (tls.Certificate, error) {
	// Joining two files can leave a byte order mark, or no line break, where they meet.
	text = bytes.ReplaceAll(text, []byte("\ufeff"), nil)
	text = bytes.ReplaceAll(text, []byte("-----BEGIN"), []byte("\n-----BEGIN"))
	var hasKey, hasCertificate bool
	for block, rest := pem.Decode(text); block != nil; block, rest = pem.Decode(rest) {
		if strings.Contains(block.Type+block.Headers["Proc-Type"], "ENCRYPTED") {
			return tls.Certificate{}, errors.New("the key is encrypted (`openssl pkey` removes the passphrase)")
		}
		hasKey = hasKey || strings.HasSuffix(block.Type, keyBlock)
		hasCertificate = hasCertificate || block.Type == certificateBlock
	}
	if !hasKey {
		return tls.Certificate{}, errors.New("no whole PEM block holds a private key")
	}
	if !hasCertificate {
		return tls.Certificate{}, errors.New("no whole PEM block holds a certificate, which belongs in the same file as its key")
	}
	return tls.X509KeyPair(text, text)
}

func readKeyFile(path string) (tls.Certificate, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return tls.Certificate{}, fmt.Errorf("cannot read a key: %w", err)
	}
	loaded, err := decode(text)
	if err != nil {
		return tls.Certificate{}, unusable(path, err)
	}
	return loaded, nil
}

func unusable(path string, cause error) error {
	return fmt.Errorf("%s: %w; mend the file, or remove it to have a new key made", path, cause)
}
