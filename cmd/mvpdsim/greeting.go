package main

import (
	"encoding/base64"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/url"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// greeting is the start-up message. Scripts take the port from it, so no log level hides it, and
// its first URL is the simulator's.
type greeting struct {
	url       string
	listening net.Addr
	config    simulator.Config
	scenarios []*scenarios.Scenario
}

func (g greeting) write(w io.Writer, format logFormat) {
	question, decision := sampleQuestion(g.scenarios[0], time.Now())
	if format == logJSON {
		var ids []scenarios.MVPDID
		for _, scenario := range g.scenarios {
			ids = append(ids, scenario.MVPD.ID)
		}
		format.logger(w, slog.LevelInfo).Info("serving", "url", g.url, "listen", g.listening.String(), "mvpds", ids, "try", g.curl(question))
		return
	}
	lines := []string{"mvpdsim is serving on " + g.url}
	for _, scenario := range g.scenarios {
		lines = append(lines, fmt.Sprintf("  /mvpd/%s  %s, from %s", scenario.MVPD.ID, counted(scenario.Subscribers.Len(), "subscriber"), scenario.Source))
	}
	if g.config.PublicURL != "" {
		lines = append(lines, "Browsers are sent to "+g.config.PublicURL)
	}
	if address, ok := g.listening.(*net.TCPAddr); ok && !address.IP.IsLoopback() && g.config.AdminToken == "" {
		lines = append(lines, "Whoever can reach this port can control the simulator; --admin-token prevents that.")
	}
	outcome := "gets " + string(decision)
	if first := g.scenarios[0]; first.Dialect.VerifyQueries {
		outcome = "is refused, since this scenario answers only signed queries"
	} else if len(first.Faults) > 0 {
		outcome += ", unless a fault strikes"
	}
	lines = append(lines, "", "Open the URL in a browser, or POST XACML to /xacml.",
		fmt.Sprintf("This asks whether %s, and %s:", inWords(g.scenarios[0], question), outcome), "  "+g.curl(question), "")
	var text strings.Builder
	for _, line := range lines {
		text.WriteString(printable(line) + "\n")
	}
	_, _ = io.WriteString(w, text.String()) // a closed output is no reason not to serve
}

// inWords leaves out the names that were made up because the scenario has no subscriber or no catalog.
func inWords(scenario *scenarios.Scenario, question client.Question) string {
	who, what := string(question.Subscriber), question.Resource
	if _, known := scenario.Subscribers.ByID(question.Subscriber); !known {
		who = "an unknown subscriber"
	}
	if scenario.Catalog.Resource(what) == nil {
		what = "an unlisted channel"
	}
	return who + " may watch " + what
}

// curl asks in the REST form, which fits on a line. URL encoding leaves nothing for a shell to expand.
func (g greeting) curl(question client.Question) string {
	resource := base64.StdEncoding.EncodeToString([]byte(question.Resource))
	query := "uuID=" + url.QueryEscape(string(question.Subscriber)) + "&mrss=" + url.QueryEscape(resource) +
		"&IPAddress=" + url.QueryEscape(question.IP)
	command := "curl"
	if strings.HasPrefix(g.url, "https:") {
		command += " -k"
	}
	return fmt.Sprintf("%s '%s/authz?%s'", command, g.url, query)
}

// sampleQuestion looks for a question that gets a Permit, with bounded effort. Failing that, it returns the first that it tried.
func sampleQuestion(scenario *scenarios.Scenario, now time.Time) (client.Question, scenarios.Decision) {
	const (
		mostSubscribers = 200
		mostGrants      = 200_000
		mostDecisions   = 500
		// triesEach keeps one subscriber whom rules deny everything from using up the decisions.
		triesEach = 20
	)
	decide := func(question client.Question) scenarios.Decision {
		verdict, _ := simulator.Decide(scenario, question, now) // the address is always readable
		return verdict.Decision
	}
	fallback := questionOf(subscribers.Subscriber{ID: "unknown"}, "Unlisted")
	asked, grants, decisions := 0, 0, 0
	for subscriber := range scenario.Subscribers.All(0) {
		asked++
		if asked > mostSubscribers || grants > mostGrants || decisions > mostDecisions {
			break
		}
		if asked == 1 {
			fallback = questionOf(subscriber, fallback.Resource)
		}
		tries := 0
		for resource := range scenario.Catalog.Resources() {
			grants++
			if grants > mostGrants || tries == triesEach {
				break
			}
			if grants == 1 {
				fallback = questionOf(subscriber, resource.ID)
			}
			if _, granted := scenario.Catalog.Grant(&subscriber, resource); granted {
				tries, decisions = tries+1, decisions+1
				if question := questionOf(subscriber, resource.ID); decide(question) == scenarios.Permit {
					return question, scenarios.Permit
				}
			}
		}
	}
	if question, found := permitByRule(scenario, fallback, decide); found {
		return question, scenarios.Permit
	}
	return fallback, decide(fallback)
}

// permitByRule tries the names in rules that permit, for a scenario whose packages grant nothing.
func permitByRule(scenario *scenarios.Scenario, base client.Question, decide func(client.Question) scenarios.Decision) (client.Question, bool) {
	const mostRules = 100
	for _, rule := range scenario.Rules[:min(len(scenario.Rules), mostRules)] {
		question := base
		if names := rule.When.Subscriber; len(names) > 0 {
			question.Subscriber = subscribers.ID(names[0])
		}
		if names := rule.When.Resource; len(names) > 0 {
			question.Resource = strings.ReplaceAll(string(names[0]), "*", "x")
		}
		if networks := rule.When.IP; len(networks) > 0 {
			question.IP = networks[0].Addr().String()
		}
		if rule.Then.Decision == scenarios.Permit && decide(question) == scenarios.Permit {
			return question, true
		}
	}
	return base, false
}

func questionOf(subscriber subscribers.Subscriber, resource string) client.Question {
	question := client.Question{Subscriber: subscriber.ID, Resource: resource, IP: "192.0.2.1"}
	if len(subscriber.HomeNetworks) > 0 {
		question.IP = subscriber.HomeNetworks[0].Addr().String()
	}
	return question
}
