package check_test

import (
	"context"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/check"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
)

// recorder stands for a *testing.T, and keeps what each subtest did.
type recorder struct {
	*testing.T
	name  string
	calls map[string]string
}

func (r recorder) Run(name string, test func(recorder)) bool {
	r.calls[name] = "pass"
	test(recorder{r.T, name, r.calls})
	return true
}

func (r recorder) Error(...any) { r.calls[r.name] = "fail" }
func (r recorder) Skip(...any)  { r.calls[r.name] = "skip" }

func TestBrokerMakesASubtestOfEachCase(t *testing.T) {
	t.Parallel()
	// This broker permits everything.
	connect := func(mvpdURL string) check.Adapter {
		return func(_ context.Context, q check.Question) (check.Answer, error) {
			if len(q.Resources) > 1 {
				return check.Answer{Unsupported: true}, nil
			}
			return check.Answer{Results: []check.Result{{Outcome: authorize(mvpdURL, q.Token, q.Resources[0], q.IP)}}}, nil
		}
	}
	const kept, broken = "fallback-ttl/no-ttl", "upgrade/not-subscribed"
	for _, c := range []struct {
		config             check.BrokerConfig
		kept, broken, root string
	}{
		{check.BrokerConfig{}, "pass", "skip", ""},
		{check.BrokerConfig{FailOnShould: true}, "pass", "fail", "fail"},
		{check.BrokerConfig{FailOnShould: true, Known: []string{broken}}, "pass", "skip", ""},
		{check.BrokerConfig{Known: []string{kept}}, "fail", "skip", "fail"},
		{check.BrokerConfig{Known: []string{"upgrade/misspelt"}}, "", "", "fail"},
		{check.BrokerConfig{Skip: []string{"misspelt"}}, "", "", "fail"},
	} {
		c.config.KeysDir, c.config.Only = keytest.Dir(t), []string{"upgrade", "fallback-ttl"}
		got := recorder{T: t, calls: map[string]string{}}
		check.Broker(got, c.config, connect)
		if got.calls[kept] != c.kept || got.calls[broken] != c.broken || got.calls[""] != c.root {
			t.Errorf("%+v: got %v", c.config, got.calls)
		}
	}
}
