package pdp

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/beevik/etree"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths/search"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

const contextNamespace = "urn:oasis:names:tc:xacml:2.0:context:schema:os"

// clockSlack allows for times that are rounded to seconds, and for a PDP whose clock is a little off.
const clockSlack = 2 * time.Second

// answer is a question, what the scenario says to it, and what the PDP said.
type answer struct {
	*check
	question
	query *actor.Query
	// wanted has the scenario's verdicts when the request was sent, and wantedLater a moment after the answer.
	wanted, wantedLater []policy.Result

	exchange *actor.Exchange
	// document is the body, as UTF-8 if it can be, and root its tree. The tree is empty if the body is no XML.
	document []byte
	root     *etree.Element
	// problem says why a broker could not read the answer.
	problem string
	// results are those that can be read, which may be all that a problem has left of them. matched has the
	// index of each title's result, or -1.
	results []xacml.Result
	matched []int
}

// read finds the results in the answer, or the problem with it. failure is the error of the exchange.
func (a *answer) read(failure error) {
	a.document = a.exchange.Body
	if decoded, err := xacml.DecodeText(a.exchange.Body, a.exchange.Header.Get("Content-Type")); err == nil {
		a.document = decoded
	}
	root, _ := samlmsg.Parse(a.document) // Read tells of the error
	a.root = cmp.Or(root, etree.NewElement(""))
	strict, err := a.client.Read(a.query, a.exchange)
	status, _ := errors.AsType[actor.StatusError](err)
	switch {
	case failure != nil:
		a.problem = "no whole answer (" + text.Clip(failure.Error(), 300) + ")"
	case status == http.StatusNotFound, status == http.StatusMethodNotAllowed:
		a.problem = status.Error() + " (check the path of --url, and --form)"
	case status/100 == 3:
		a.problem = status.Error() + " (brokers follow no redirect)"
	case status != 0:
		a.problem = status.Error()
	case err != nil:
		a.problem = "an answer that cannot be read (" + text.Clip(err.Error(), 300) + ")"
	default:
		a.results = strict.Results
	}
	if a.problem != "" {
		a.results = salvage(a.root)
	}
	a.matched = xacml.Match(a.query.Resources, a.results)
	// Nobody has published what names MRSS in a result, and a broken resource has no name.
	if len(a.results) == 1 && len(a.more) == 0 && (a.isFaulty() || a.query.Resources[0].ID != a.Title.Name || a.cutOff) {
		a.matched[0] = 0
	}
}

// salvage reads the decisions of a response whose namespaces or whose spelling of a decision are wrong.
func salvage(root *etree.Element) (results []xacml.Result) {
	decisions := []scenarios.Decision{scenarios.Permit, scenarios.Deny, scenarios.NotApplicable, scenarios.Indeterminate}
	for _, element := range root.FindElements(".//Decision") {
		if i := slices.IndexFunc(decisions, func(d scenarios.Decision) bool {
			return strings.EqualFold(string(d), strings.TrimSpace(element.Text()))
		}); i >= 0 {
			results = append(results, xacml.Result{ResourceID: element.Parent().SelectAttrValue("ResourceId", ""), Decision: decisions[i]})
		}
	}
	return results
}

// result returns the PDP's result for a title, or nil.
func (a *answer) result(title int) *xacml.Result {
	if a.matched[title] < 0 {
		return nil
	}
	return &a.results[a.matched[title]]
}

// isUnclear reports whether only its place in the answer ties a result to the title, or the PDP does not take
// several. The rules response and several-resources then judge it, and no other does.
func (a *answer) isUnclear(title int) bool {
	own := a.result(title)
	namesakes := judge.Filter(a.results, func(r xacml.Result) bool {
		return own != nil && strings.TrimSpace(r.ResourceID) == strings.TrimSpace(own.ResourceID)
	})
	return len(namesakes) > 1 || a.refusesSeveral() && !a.permits(title)
}

// refusesSeveral reports whether the PDP has answered for several titles with too few results, or only with errors.
func (a *answer) refusesSeveral() bool {
	return len(a.more) > 0 && (len(a.results) < len(a.wanted) || !slices.ContainsFunc(a.results, decides))
}

func decides(r xacml.Result) bool { return r.Decision != scenarios.Indeterminate }

func (a *answer) permits(title int) bool {
	result := a.result(title)
	return result != nil && result.Decision == scenarios.Permit
}

func (a *answer) shouldPermit(title int) bool { return a.wanted[title].Decision == scenarios.Permit }

// isFaulty reports whether the question lacks its subject or has a broken resource. Any refusal is then fair, also an
// HTTP error: a PDP that takes only plain ids sees an unknown channel in MRSS that is cut off.
func (a *answer) isFaulty() bool {
	return a.wanted[0].Reason == scenarios.ReasonMalformedRequest || a.wanted[0].Reason == scenarios.ReasonMissingAttribute
}

// outcome tells what came for a title.
func (a *answer) outcome(title int) string {
	if result := a.result(title); result != nil {
		return string(result.Decision)
	}
	return cmp.Or(a.problem, "no result with its ResourceId")
}

// expected tells the scenario's verdict.
func (a *answer) expected(title int) string {
	return fmt.Sprintf("%s (%s)", a.wanted[title].Decision, a.wanted[title].Reason)
}

// grounds tells, as a further sentence, why the scenario decides so. For a Permit that the PDP has refused, it
// cites each check that the request had to pass. Otherwise the last one has the refusal or the terms.
func (a *answer) grounds(title int) string {
	steps := a.wanted[title].Explanation
	last := steps[len(steps)-1].Detail
	switch {
	case a.wanted[title].Reason != scenarios.ReasonEntitled:
		return " In the scenario, " + last + "."
	case a.permits(title):
		return " In the scenario, it is " + last + "."
	}
	bears := map[scenarios.CheckName]bool{
		"rules": strings.HasPrefix(a.group, ofRule), "purchase": true, "grant": true, "subscription": true, "in-home": true, "rating": search.HasLimits(a.Subscriber),
	}
	var cited []string
	for _, step := range steps {
		if bears[step.Name] {
			cited = append(cited, step.Detail)
		}
	}
	return " In the scenario, " + strings.Join(cited, "; ") + "."
}
