//go:build ci

package e2e

import (
	"context"
	"encoding/base64"
	"encoding/xml"
	"net/http"
	"net/url"
	"os/exec"
	"testing"

	"github.com/crewjam/saml"

	"github.com/mvpdsim/mvpdsim/simulator/check"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/logintest"
)

// loginCheck fails on any failure but those that a library leaves to its caller, and on any of those that passes.
func loginCheck(t *testing.T, leftToTheCaller ...string) check.BrokerConfig {
	return check.BrokerConfig{
		Logins: true, Only: []string{"signature", "assertion", "identity", "clock-skew"},
		FailOnShould: true, Known: leftToTheCaller, KeysDir: keytest.Dir(t),
	}
}

func TestLoginCheckOfPython3SAML(t *testing.T) {
	t.Parallel()
	const python = "/usr/bin/python3"
	if exec.Command(python, "-c", "import onelogin.saml2").Run() != nil {
		t.Skip("needs python3-onelogin-saml2")
	}
	// The library keeps no state, and compares the audience only if there is one.
	config := loginCheck(t, "assertion/login-replayed", "assertion/login-no-audience")
	result, err := check.RunBroker(t.Context(), config, check.Remote{Command: []string{python, "testdata/onelogin_adapter.py"}, Stderr: t.Output()})
	testkit.Must(t, err)
	if !result.Passed() {
		testkit.Must(t, result.WriteText(t.Output()))
		t.Fail()
	}
}

// logsSkips is for a library that only does logins, so that the cases about decisions are no skipped tests.
type logsSkips struct{ *testing.T }

func (l logsSkips) Run(name string, test func(logsSkips)) bool {
	return l.T.Run(name, func(t *testing.T) { test(logsSkips{t}) })
}

func (l logsSkips) Skip(why ...any) { l.Log(why...) }

func TestLoginCheckOfCrewjamSAML(t *testing.T) {
	t.Parallel()
	// The library keeps no state: its caller must forget a request's id once it is answered.
	config := loginCheck(t, "assertion/login-replayed")
	check.Broker(logsSkips{t}, config, func(mvpdURL string) check.Adapter {
		consumer, err := url.Parse(logintest.ACS)
		testkit.Must(t, err)
		provider := saml.ServiceProvider{EntityID: logintest.Provider, AcsURL: *consumer, IDPMetadata: new(saml.EntityDescriptor)}
		metadata := testkit.Call(t, http.MethodGet, mvpdURL+"/saml/metadata", "").Expect(t, http.StatusOK)
		testkit.Must(t, xml.Unmarshal([]byte(metadata.Body), provider.IDPMetadata))
		requests := map[int]string{}
		return func(_ context.Context, q check.Question) (check.Answer, error) {
			switch q.Op {
			case check.Login:
				request, err := provider.MakeAuthenticationRequest(provider.GetSSOBindingLocation(saml.HTTPRedirectBinding), saml.HTTPRedirectBinding, saml.HTTPPostBinding)
				testkit.Must(t, err)
				requests[q.ID] = request.ID
				target, err := request.Redirect("", &provider)
				testkit.Must(t, err)
				return check.Answer{URL: target.String()}, nil
			case check.Consume:
				document, _ := base64.StdEncoding.DecodeString(q.Fields["SAMLResponse"])
				if assertion, err := provider.ParseXMLResponse(document, []string{requests[q.Login]}, *consumer); err == nil {
					return check.Answer{Accepted: true, Subject: assertion.Subject.NameID.Value}, nil
				}
				return check.Answer{}, nil
			}
			return check.Answer{Unsupported: true}, nil
		}
	})
}
