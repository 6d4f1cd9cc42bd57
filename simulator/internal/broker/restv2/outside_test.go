package restv2_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/secret"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

// fileOf returns the quoted path of a new file.
func fileOf(t *testing.T, content []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	succeed(t, os.WriteFile(path, content, 0o600))
	return strconv.Quote(path)
}

func pemFile(t *testing.T, kind string, der []byte) string {
	return fileOf(t, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}))
}

// newIdentity returns a self-signed certificate, and the files of it and its key.
func newIdentity(t *testing.T) (certificate *x509.Certificate, certFile, keyFile string) {
	key := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))(t)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour)}
	der := must(x509.CreateCertificate(rand.Reader, template, template, key.Public(), key))(t)
	return must(x509.ParseCertificate(der))(t), pemFile(t, "CERTIFICATE", der), pemFile(t, "PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(key))(t))
}

// xacmlResponse has one Result for each text, which is its attributes, ">" and its content.
func xacmlResponse(results ...string) string {
	return `<Response xmlns="urn:oasis:names:tc:xacml:2.0:context:schema:os"><Result ` + strings.Join(results, "</Result><Result ") + "</Result></Response>"
}

// answerOnce makes the MVPD's next answer this one.
func (a *app) answerOnce(status int, body string) {
	a.t.Helper()
	a.fault(`{"first": 1, "fail": {"kind": "http", "status": ` + strconv.Itoa(status) + `, "body": ` + string(must(json.Marshal(body))(a.t)) + `}}`)
}

func TestAnOutsidePDPOverMutualTLS(t *testing.T) {
	t.Parallel()
	certificate, certFile, keyFile := newIdentity(t)
	pdp := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, xacmlResponse("><Decision>Permit</Decision>"))
	}))
	pdp.TLS, pdp.Config.ErrorLog = &tls.Config{ClientAuth: tls.RequireAndVerifyClientCert, ClientCAs: x509.NewCertPool()}, log.New(io.Discard, "", 0)
	pdp.TLS.ClientCAs.AddCert(certificate)
	pdp.StartTLS()
	defer pdp.Close()
	url, ca := "pdp_url: '"+pdp.URL+"'", ", pdp_ca: "+pemFile(t, "CERTIFICATE", pdp.Certificate().Raw)
	identity := ", pdp_cert: " + certFile + ", pdp_key: " + keyFile

	untrusted := frontOf(t, url+identity).login("bob").authorize("News", "network_received_error")
	same(t, untrusted.Error.Hint, strings.Contains(untrusted.Error.Hint, "certificate"), true)
	frontOf(t, url+ca).login("bob").authorize("News", "network_received_error")
	a := frontOf(t, url+ca+identity).login("bob")
	a.authorize("News", "permit")
	a.patch(`{"cache": false}`)
	a.authorize("News", "permit")
	a.call("PATCH", "/_sim/mvpds/Tiny/broker", `{"pdp_ca": `+certFile+`}`).has(422, "can name no file")
	written := a.get("/_sim/mvpds/Tiny").has(200, "pdp_key").body
	same(t, "the key is shown", strings.Contains(written, "PRIVATE"), false)
	start(t, must(strconv.Unquote(fileOf(t, []byte(written))))(t)).login("bob").authorize("News", "permit")
}

func TestMetadataChecksAnOutsidePDPsSignatureAndIssuer(t *testing.T) {
	t.Parallel()
	outside := simtest.Start(t, tiny)
	mvpd := newApp(t, outside.Client)
	metadata := mvpd.get("/saml/metadata").has(200).body
	a := frontOf(t, "cache: false, authorization: soap, pdp_url: '"+outside.URL+"/xacml', pdp_metadata: "+fileOf(t, []byte(metadata))).login("bob")
	for _, placement := range []string{"response", "assertion", "both"} {
		succeed(t, mvpd.mvpd.Put(t.Context(), []byte(tiny+"dialect: {sign: "+placement+"}")))
		a.authorize("News", "permit")
		for kind, cause := range signatureFaults() {
			mvpd.fault(`{"first": 1, "fail": "` + kind + `"}`)
			hint := a.authorize("News", "network_received_error").Error.Hint
			same(t, placement+", "+kind+": "+hint, strings.Contains(hint, cause), true)
		}
	}
}

func TestTheFilesOfAnOutsidePDPAreCheckedAtLoad(t *testing.T) {
	t.Parallel()
	_, certFile, _ := newIdentity(t)
	_, _, otherKey := newIdentity(t)
	const url, soap = "pdp_url: 'https://pdp.example.com', ", "authorization: soap, "
	for settings, want := range map[string]string{
		"pdp_ca: " + certFile:                                         "pdp_ca needs a pdp_url that starts with https",
		url + "pdp_ca: missing.pem":                                   "cannot read",
		url + "pdp_ca: " + otherKey:                                   "holds no PEM certificate",
		url + "pdp_cert: " + certFile:                                 "pdp_cert and pdp_key go together",
		url + "pdp_cert: " + certFile + ", pdp_key: " + otherKey:      "not a PEM certificate and its key",
		url + "pdp_metadata: " + certFile:                             "authorization: soap",
		url + soap + "pdp_metadata: " + certFile:                      "cannot read it as SAML metadata",
		url + soap + "pdp_metadata: " + fileOf(t, []byte("<Other/>")): "one entity with a signing certificate",
	} {
		_, err := scenarios.Loader{}.Load(must(strconv.Unquote(fileOf(t, []byte(tiny+"broker: {"+settings+"}"))))(t))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", settings, err, want)
		}
	}
}

func TestAnObligationCountsOnlyForTheDecisionOfItsFulfillOn(t *testing.T) {
	t.Parallel()
	a := start(t, tiny+"broker: {cache: false}").login("bob")
	const odd, parental = "urn:example:watermark", "urn:tve:xacml:2.0:obligations:restrict-pc"
	enforce := func(decision, id, fulfillOn, want string) {
		t.Helper()
		a.answerOnce(200, xacmlResponse("><Decision>"+decision+`</Decision><Obligations xmlns="urn:oasis:names:tc:xacml:2.0:policy:schema:os">`+
			`<Obligation ObligationId="`+id+`" FulfillOn="`+fulfillOn+`"/></Obligations>`))
		a.authorize("News", want)
	}
	enforce("Permit", odd, "Deny", "permit")
	a.get("/_sim/journal").has(200, "its FulfillOn is not Permit")
	enforce("Permit", odd, "Permit", "authorization_denied_by_mvpd")
	enforce("Permit", odd, "", "authorization_denied_by_mvpd")
	enforce("Deny", parental, "Permit", "authorization_denied_by_mvpd")
	enforce("Deny", parental, "Deny", "authorization_denied_by_parental_controls")
}

func TestAnAccountsTokenReachesOnlyTheOutsidePDP(t *testing.T) {
	t.Parallel()
	const decoded = "bobs real credential???"
	token := encode(decoded)
	spellings := []string{strings.TrimRight(token, "="), url.QueryEscape(token), encode(token), decoded}
	quoted := strings.Join(spellings, " ")
	for name, answer := range map[string]string{
		"a message": xacmlResponse("><Decision>Deny</Decision><Status><StatusMessage>" + quoted + "</StatusMessage></Status>"),
		"a fault that is cut within the token": `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body><s:Fault><faultstring>` +
			strings.Repeat(".", 975) + token + `</faultstring></s:Fault></s:Body></s:Envelope>`,
	} {
		pdp := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if query, _ := io.ReadAll(r.Body); r.FormValue("uuID") != token && !strings.Contains(string(query), token) {
				t.Errorf("the PDP got no token in %s%s", r.URL, query)
			}
			w.Header().Set("WWW-Authenticate", "Bearer error_description="+token)
			_, _ = io.WriteString(w, answer)
		}))
		defer pdp.Close()
		scenario := "version: 1\nmvpd: {id: Tiny}\nsubscribers: [{id: bob, tokens: ['" + token + "']}]\n" +
			"broker: {timeout: 1m, verify_pdp: false, authorization: soap, pdp_url: '" + pdp.URL + "'}"
		a := start(t, must(strconv.Unquote(fileOf(t, []byte(scenario))))(t)).login("bob")
		for _, form := range []string{"xacml", "soap", "rest"} {
			a.patch(`{"authorization": "` + form + `"}`)
			told := fmt.Sprint(a.ask("authorize", "News").has(200).body, a.journal(client.Filter{}))
			same(t, "the journal has the query, masked", strings.Contains(told, "asked an outside PDP") && strings.Contains(told, secret.Mask), true)
			for _, spelling := range append(spellings, token[:12]) {
				if strings.Contains(told, spelling) {
					t.Errorf("%s, %s: %s is in %s", name, form, spelling, told)
				}
			}
		}
	}
}
