package e2e

import (
	"bytes"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/logintest"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

// onelogin drives testdata/service_provider.py. Its exported fields go with every command.
type onelogin struct {
	Step, Metadata, Key, Certificate  string
	Security                          []string
	ID, Message, NameID, SessionIndex string

	commands *json.Encoder
	answers  *json.Decoder
	stop     func() string
}

type oneloginAnswer struct {
	URL, ID, Refusal, NameID, SessionIndex, Metadata string
	Attributes                                       url.Values
}

func startOnelogin(t *testing.T) *onelogin {
	t.Helper()
	// Debian's package is for the system's Python, which need not be the first on PATH.
	var python string
	for _, name := range []string{"/usr/bin/python3", "python3"} {
		if python == "" && exec.Command(name, "-c", "import onelogin.saml2").Run() == nil {
			python = name
		}
	}
	if python == "" {
		t.Skip("needs python3-onelogin-saml2")
	}
	var complaints bytes.Buffer
	process := exec.Command(python, "testdata/service_provider.py")
	process.Stderr = &complaints
	in, err := process.StdinPipe()
	testkit.Must(t, err)
	out, err := process.StdoutPipe()
	testkit.Must(t, err)
	testkit.Must(t, process.Start())
	_, pair, _ := logintest.Keys(t, "")
	sp := &onelogin{
		Key:         string(pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(pair.Key)})),
		Certificate: string(pair.CertificatePEM()), commands: json.NewEncoder(in), answers: json.NewDecoder(out),
		stop: func() string {
			_, _ = in.Close(), process.Wait()
			return complaints.String()
		},
	}
	t.Cleanup(func() { sp.stop() })
	return sp
}

func (sp *onelogin) do(t *testing.T, step string) (answer oneloginAnswer) {
	t.Helper()
	sp.Step = step
	if sp.commands.Encode(sp) != nil || sp.answers.Decode(&answer) != nil {
		t.Fatalf("the service provider failed at %s:\n%s", step, sp.stop())
	}
	return answer
}

func (sp *onelogin) logIn(t *testing.T, sim *simtest.Server, agent *logintest.Agent) oneloginAnswer {
	t.Helper()
	sp.Metadata = agent.Get(sim.URL + "/saml/metadata").Source
	request := sp.do(t, "login")
	page := agent.AsAlice(agent.Get(request.URL))
	if page.Action != logintest.ACS || page.Hidden.Get("RelayState") != logintest.Provider+"/after login?a=1&b=2" {
		t.Fatalf("the answer goes to %q with RelayState %q", page.Action, page.Hidden.Get("RelayState"))
	}
	sp.ID, sp.Message = request.ID, page.Hidden.Get("SAMLResponse")
	answer := sp.do(t, "consume")
	sp.NameID, sp.SessionIndex = answer.NameID, answer.SessionIndex
	return answer
}

func (sp *onelogin) logOut(t *testing.T, agent *logintest.Agent) (refusal string) {
	t.Helper()
	request := sp.do(t, "logout")
	page := agent.Get(request.URL)
	sp.ID, sp.Message = request.ID, page.Header.Get("Location")
	if !strings.HasPrefix(sp.Message, logintest.SLO+"?") {
		t.Fatalf("the logout ended at %q: %s", sp.Message, page.Text())
	}
	return sp.do(t, "finish_logout").Refusal
}

func TestSAMLOneloginLogsInAndOut(t *testing.T) {
	t.Parallel()
	sp := startOnelogin(t)
	sim := keytest.Start(t, logintest.Scenario(""))
	signing := []string{"authnRequestsSigned", "logoutRequestSigned"}
	sp.Security = signing
	metadata, _ := json.Marshal(sp.do(t, "metadata").Metadata)
	listed := "login: {service_providers: [{metadata: " + string(metadata)

	for _, c := range []struct {
		name, more string
		security   []string
	}{
		{"unlisted", "", []string{"wantMessagesSigned", "failOnAuthnContextMismatch"}},
		{"assertion signed with SHA-1", "dialect: {sign: assertion, signature_algorithm: rsa-sha1}", []string{"wantAssertionsSigned"}},
		{"both signed with SHA-512", "dialect: {sign: both, signature_algorithm: rsa-sha512}", []string{"wantMessagesSigned", "wantAssertionsSigned"}},
		{"listed", listed + "}]}", append([]string{"wantMessagesSigned"}, signing...)},
		{"encrypted", listed + ", encrypt: true}]}\ndialect: {sign: both}", append([]string{"wantAssertionsEncrypted", "wantAssertionsSigned"}, signing...)},
	} {
		t.Run(c.name, func(t *testing.T) {
			testkit.Must(t, sim.MVPD.Put(t.Context(), []byte(logintest.Scenario(c.more))))
			testkit.Must(t, sim.Client.AdvanceClock(t.Context(), 400*24*time.Hour))
			sp.Security = c.security
			agent := logintest.NewAgent(t)
			login := sp.logIn(t, sim, agent)
			if login.Refusal != "" || login.NameID != "alice" {
				t.Fatalf("login: %+v", login)
			}
			token := login.Attributes.Get("subject-token")
			logintest.WantTokenReason(t, sim.URL, token, "entitled")
			if refusal := sp.logOut(t, agent); refusal != "" {
				t.Errorf("logout: %s", refusal)
			}
			logintest.WantTokenReason(t, sim.URL, token, "login-ended")
		})
	}

	t.Run("listed by file, and a logout that names nobody", func(t *testing.T) {
		dir := t.TempDir()
		sp.Security = signing
		testkit.Must(t, os.WriteFile(filepath.Join(dir, "sp.xml"), []byte(sp.do(t, "metadata").Metadata), 0o600))
		testkit.Must(t, os.WriteFile(filepath.Join(dir, "s.yaml"), []byte(logintest.Scenario("login: {service_providers: [{metadata_file: sp.xml}]}")), 0o600))
		sim, agent := keytest.Start(t, filepath.Join(dir, "s.yaml")), logintest.NewAgent(t)
		token := sp.logIn(t, sim, agent).Attributes.Get("subject-token")
		sp.NameID, sp.SessionIndex = "", ""
		if refusal := sp.logOut(t, agent); refusal != "" {
			t.Errorf("logout: %s", refusal)
		}
		logintest.WantTokenReason(t, sim.URL, token, "login-ended")
		sp.Security = nil
		logintest.WantRefusal(t, sim, agent.Get(sp.do(t, "login").URL), "has no signature")
	})
}

func TestSAMLOneloginRejectsEachFault(t *testing.T) {
	t.Parallel()
	sp := startOnelogin(t)
	sp.Security = []string{"wantMessagesSigned"}
	sim := keytest.Start(t, logintest.Scenario(""))
	// An empty cause for the logout means that the kind does not strike one.
	for kind, cause := range map[scenarios.FailureKind]struct{ login, logout string }{
		scenarios.FailBadSignature:        {"Signature validation failed", "Signature validation failed"},
		scenarios.FailWrongKey:            {"Signature validation failed", "Signature validation failed"},
		scenarios.FailUnsigned:            {"not signed", "not signed"},
		scenarios.FailWrongIssuer:         {"Invalid issuer", "Invalid issuer"},
		scenarios.FailWrongInResponseTo:   {"InResponseTo", "InResponseTo"},
		scenarios.FailExpired:             {login: "expired"},
		scenarios.FailNotYetValid:         {login: "not yet valid"},
		scenarios.FailWrongAudience:       {login: "not a valid audience"},
		scenarios.FailSimilarAudience:     {login: "not a valid audience"},
		scenarios.FailSimilarIssuer:       {"Invalid issuer", "Invalid issuer"},
		scenarios.FailTampered:            {login: "Signature validation failed"},
		scenarios.FailXSW2:                {login: "1 assertion"},
		scenarios.FailAssertionAfter:      {login: "1 assertion"},
		scenarios.FailWrongRecipient:      {login: "SubjectConfirmation"},
		scenarios.FailWrongDestination:    {login: "instead of"},
		scenarios.FailExpiredConfirmation: {login: "SubjectConfirmation"},
		scenarios.FailRecentlyExpired:     {login: "expired"},
		scenarios.FailSAMLStatus:          {login: "was Responder"},
		scenarios.FailLogin:               {login: "The login failed"},
	} {
		t.Run(string(kind), func(t *testing.T) {
			fault := "faults: [{when: {endpoint: saml}, first: 1, fail: " + string(kind) + "}]"
			testkit.Must(t, sim.MVPD.Put(t.Context(), []byte(logintest.Scenario(fault))))
			if refusal := sp.logIn(t, sim, logintest.NewAgent(t)).Refusal; !strings.Contains(refusal, cause.login) {
				t.Errorf("the login's refusal is %q, want %q", refusal, cause.login)
			}
			agent := logintest.NewAgent(t)
			if refusal := sp.logIn(t, sim, agent).Refusal; refusal != "" {
				t.Fatalf("once the fault is spent: %s", refusal)
			}
			testkit.Must(t, sim.MVPD.Put(t.Context(), []byte(logintest.Scenario(fault))))
			if refusal := sp.logOut(t, agent); !strings.Contains(refusal, cause.logout) || (refusal == "") != (cause.logout == "") {
				t.Errorf("the logout's refusal is %q, want %q", refusal, cause.logout)
			}
		})
	}
}
