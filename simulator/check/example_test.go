package check_test

import (
	"context"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/check"
)

// The broker here takes every 200 for a Permit. In a test, t is the *testing.T.
func ExampleBroker() {
	t := printer{}
	config := check.BrokerConfig{Timeout: time.Second, Only: []string{"deny-obligations"}}
	check.Broker(t, config, func(mvpdURL string) check.Adapter {
		return func(_ context.Context, q check.Question) (check.Answer, error) {
			if q.Op != check.Authorize || len(q.Resources) > 1 {
				return check.Answer{Unsupported: true}, nil
			}
			outcome := authorize(mvpdURL, q.Token, q.Resources[0], q.IP)
			return check.Answer{Results: []check.Result{{Outcome: outcome}}}, nil
		}
	})
	// Output:
	// deny-obligations/restrict-pc: The MVPD denies, with restrict-pc, and the viewer asks twice.
	// deny-obligations/before-upgrade: The MVPD denies, with restrict-pc and then upgrade.
	// deny-obligations/after-upgrade: The MVPD denies, with upgrade and then restrict-pc.
	// FAILED: 0 passed, 3 failed
}

func authorize(mvpdURL, token, resource, ip string) check.Outcome {
	query := url.Values{"uuID": {token}, "mrss": {base64.StdEncoding.EncodeToString([]byte(resource))}, "IPAddress": {ip}}
	response, err := http.Get(mvpdURL + "/authz?" + query.Encode())
	if err != nil {
		return check.Error
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return check.Error
	}
	return check.Permit
}

// printer stands for a *testing.T, and prints the first line of each error.
type printer struct{ prefix string }

func (printer) Context() context.Context { return context.Background() }
func (printer) Helper()                  {}
func (printer) Log(...any)               {}
func (printer) Skip(...any)              {}

func (printer) Run(name string, test func(printer)) bool {
	test(printer{name + ": "})
	return true
}

func (p printer) Error(args ...any) {
	line, _, _ := strings.Cut(fmt.Sprint(args...), "\n")
	fmt.Println(p.prefix + line)
}
