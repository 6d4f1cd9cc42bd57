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

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// greeting is the start-up message. Scripts take the port from it, so no log level hides it, and
// its first URL is the simulator's.
type greeting struct {
	url       string
	listening net.Addr
	config    simulator.Config
	// token is the admin token in force, which the simulator makes unless it is given one.
	token     string
	scenarios []*scenarios.Scenario
}

func (g greeting) write(w io.Writer, asJSON bool) {
	question, decision := sampleQuestion(g.scenarios[0], time.Now())
	if asJSON {
		var ids []scenarios.MVPDID
		for _, scenario := range g.scenarios {
			ids = append(ids, scenario.MVPD.ID)
		}
		logger := slog.New(slog.NewJSONHandler(w, nil)).With("url", g.url, "listen", g.listening.String(), "mvpds", ids)
		if g.exposed() && !g.config.OpenControl {
			logger = logger.With("admin_token", g.token)
		}
		logger.Info("serving", "try", g.curl(question))
		return
	}
	var page report.Page
	page.Row("mvpdsim is serving on " + g.url)
	for _, scenario := range g.scenarios {
		page.Linef("  /mvpd/%s  %s, from %s", scenario.MVPD.ID, text.Count(scenario.Subscribers.Len(), "subscriber"), scenario.Source)
	}
	if g.config.PublicURL != "" {
		page.Row("Browsers are sent to " + g.config.PublicURL)
	}
	if g.exposed() && g.config.OpenControl {
		page.Row("Whoever can reach this port can control the simulator; --admin-token prevents that.")
	} else if g.exposed() {
		page.Row("To control it, other machines need this admin token: " + g.token)
	}
	outcome := "gets " + string(decision)
	if first := g.scenarios[0]; first.Dialect.VerifyQueries {
		outcome = "is refused, since this scenario answers only signed queries"
	} else if len(first.Faults) > 0 {
		outcome += ", unless a fault strikes"
	}
	page.Row()
	page.Row("Open the URL in a browser, or POST XACML to /xacml.")
	page.Linef("This asks whether %s, and %s:", inWords(g.scenarios[0], question), outcome)
	page.Row("  " + g.curl(question))
	page.Row()
	_ = page.Print(w) // a closed output is no reason not to serve
}

// exposed reports whether other machines can reach a simulator that was given no admin token. A given one is never shown.
func (g greeting) exposed() bool {
	address, ok := g.listening.(*net.TCPAddr)
	return ok && !address.IP.IsLoopback() && g.config.AdminToken == ""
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
