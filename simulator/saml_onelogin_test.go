package simulator_test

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
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

// onelogin drives testdata/saml/service_provider.py. Its exported fields go with every command.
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
	process := exec.Command(python, "testdata/saml/service_provider.py")
	process.Stderr = &complaints
	in, err := process.StdinPipe()
	loginStep(t, err)
	out, err := process.StdoutPipe()
	loginStep(t, err)
	loginStep(t, process.Start())
	_, pair, _ := samlKeys(t, "")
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

func (sp *onelogin) logIn(t *testing.T, sim *simtest.Server, agent *loginAgent) oneloginAnswer {
	t.Helper()
	sp.Metadata = agent.get(sim.URL + "/saml/metadata").source
	request := sp.do(t, "login")
	page := agent.asAlice(agent.get(request.URL))
	if page.action != samlACS || page.hidden.Get("RelayState") != samlProvider+"/after login?a=1&b=2" {
		t.Fatalf("the answer goes to %q with RelayState %q", page.action, page.hidden.Get("RelayState"))
	}
	sp.ID, sp.Message = request.ID, page.hidden.Get("SAMLResponse")
	answer := sp.do(t, "consume")
	sp.NameID, sp.SessionIndex = answer.NameID, answer.SessionIndex
	return answer
}

func (sp *onelogin) logOut(t *testing.T, agent *loginAgent) (refusal string) {
	t.Helper()
	request := sp.do(t, "logout")
	page := agent.get(request.URL)
	if sp.ID, sp.Message = request.ID, page.header.Get("Location"); !strings.HasPrefix(sp.Message, samlSLO+"?") {
		t.Fatalf("the logout ended at %q: %s", sp.Message, page.text())
	}
	return sp.do(t, "finish_logout").Refusal
}

func TestSAMLOneloginLogsInAndOut(t *testing.T) {
	t.Parallel()
	sp := startOnelogin(t)
	sim := simtest.Start(t, loginScenario(""))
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
			loginStep(t, sim.MVPD.Put(t.Context(), []byte(loginScenario(c.more))))
			loginStep(t, sim.Client.AdvanceClock(t.Context(), 400*24*time.Hour))
			sp.Security = c.security
			agent := newLoginAgent(t)
			login := sp.logIn(t, sim, agent)
			if login.Refusal != "" || login.NameID != "alice" {
				t.Fatalf("login: %+v", login)
			}
			token := login.Attributes.Get("subject-token")
			wantTokenReason(t, sim.URL, token, "entitled")
			if refusal := sp.logOut(t, agent); refusal != "" {
				t.Errorf("logout: %s", refusal)
			}
			wantTokenReason(t, sim.URL, token, "login-ended")
		})
	}

	t.Run("listed by file, and a logout that names nobody", func(t *testing.T) {
		dir := t.TempDir()
		sp.Security = signing
		loginStep(t, os.WriteFile(filepath.Join(dir, "sp.xml"), []byte(sp.do(t, "metadata").Metadata), 0o600))
		loginStep(t, os.WriteFile(filepath.Join(dir, "s.yaml"), []byte(loginScenario("login: {service_providers: [{metadata_file: sp.xml}]}")), 0o600))
		sim, agent := simtest.Start(t, filepath.Join(dir, "s.yaml")), newLoginAgent(t)
		token := sp.logIn(t, sim, agent).Attributes.Get("subject-token")
		sp.NameID, sp.SessionIndex = "", ""
		if refusal := sp.logOut(t, agent); refusal != "" {
			t.Errorf("logout: %s", refusal)
		}
		wantTokenReason(t, sim.URL, token, "login-ended")
		sp.Security = nil
		wantLoginRefusal(t, sim, agent.get(sp.do(t, "login").URL), "has no signature")
	})
}

func TestSAMLOneloginRejectsEachFault(t *testing.T) {
	t.Parallel()
	sp := startOnelogin(t)
	sp.Security = []string{"wantMessagesSigned"}
	sim := simtest.Start(t, loginScenario(""))
	// An empty cause for the logout means that the kind does not strike one.
	for kind, cause := range map[scenarios.FailureKind]struct{ login, logout string }{
		scenarios.FailBadSignature:      {"Signature validation failed", "Signature validation failed"},
		scenarios.FailWrongKey:          {"Signature validation failed", "Signature validation failed"},
		scenarios.FailUnsigned:          {"not signed", "not signed"},
		scenarios.FailWrongIssuer:       {"Invalid issuer", "Invalid issuer"},
		scenarios.FailWrongInResponseTo: {"InResponseTo", "InResponseTo"},
		scenarios.FailExpired:           {login: "expired"},
		scenarios.FailNotYetValid:       {login: "not yet valid"},
		scenarios.FailWrongAudience:     {login: "not a valid audience"},
		scenarios.FailLogin:             {login: "The login failed"},
	} {
		t.Run(string(kind), func(t *testing.T) {
			fault := "faults: [{when: {endpoint: saml}, first: 1, fail: " + string(kind) + "}]"
			loginStep(t, sim.MVPD.Put(t.Context(), []byte(loginScenario(fault))))
			if refusal := sp.logIn(t, sim, newLoginAgent(t)).Refusal; !strings.Contains(refusal, cause.login) {
				t.Errorf("the login's refusal is %q, want %q", refusal, cause.login)
			}
			agent := newLoginAgent(t)
			if refusal := sp.logIn(t, sim, agent).Refusal; refusal != "" {
				t.Fatalf("once the fault is spent: %s", refusal)
			}
			loginStep(t, sim.MVPD.Put(t.Context(), []byte(loginScenario(fault))))
			if refusal := sp.logOut(t, agent); !strings.Contains(refusal, cause.logout) || (refusal == "") != (cause.logout == "") {
				t.Errorf("the logout's refusal is %q, want %q", refusal, cause.logout)
			}
		})
	}
}
