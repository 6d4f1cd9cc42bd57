package samlidp_test

import (
	"crypto/x509"
	"net/url"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/internal/keys"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/logintest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

func samlSigned(t *testing.T, sealer samlmsg.Sealer, message string) (redirect string, post url.Values) {
	t.Helper()
	redirect, err := sealer.SignRedirect(logintest.Redirect(message) + "&RelayState=a%20b")
	testkit.Must(t, err)
	root, err := samlmsg.Parse([]byte(message))
	testkit.Must(t, err)
	testkit.Must(t, sealer.Sign(root))
	return redirect, logintest.Post(string(samlmsg.Marshal(root)))
}

func samlVerify(t *testing.T, document []byte, pair keys.Pair) {
	t.Helper()
	root, err := samlmsg.Parse(document)
	testkit.Must(t, err)
	_, err = samlmsg.Verify(root, []*x509.Certificate{pair.Certificate})
	testkit.Must(t, err)
}
