package scenarios

import (
	"cmp"
	"iter"
	"strconv"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

// Terms are what comes with a Permit.
type Terms struct {
	TTL         TTL          `json:"ttl" doc:"How long a Permit lasts. none drops re-authz and NotOnOrAfter. Default: 24h."`
	Obligations []Obligation `json:"obligations" doc:"Default: log and re-authz."`
}

// Rule is an exception to the ordinary decision.
type Rule struct {
	Name      string `json:"name,omitempty" doc:"What explanations call the rule. Default: rule-N."`
	When      When   `json:"when,omitzero" except:"endpoint" doc:"The condition. Without one, the rule always matches."`
	Then      Then   `json:"then" required:"" doc:"A decision, a grant, or the terms of a Permit."`
	AsWritten bool   `json:"as_written,omitempty" doc:"Take the rule as it is, though another hides it, or a part of its condition can never match."`
}

// Then is what a rule does. With neither a Decision nor Grant it only sets the terms of an ordinary Permit.
type Then struct {
	Decision Decision   `json:"decision,omitempty" doc:"Overrides the subscriber's status, packages and limits."`
	Grant    bool       `json:"grant,omitempty" doc:"Stands in for the subscription, and leaves every other check in force."`
	Message  string     `json:"message,omitempty" doc:"The StatusMessage, for the viewer."`
	Status   StatusCode `json:"status,omitempty" doc:"For Indeterminate. Default: processing-error."`
	TTL      TTL        `json:"ttl,omitempty" doc:"How long the Permit lasts. Default: as permit says."`
	// Obligations is nil when left out, which differs from an empty list.
	Obligations []Obligation `json:"obligations,omitzero" doc:"For a Permit, the default is as permit says."`
}

// MatchingRules yields, in order, the rules whose conditions hold.
func (s *Scenario) MatchingRules(f *match.Facts) iter.Seq[*Rule] {
	return func(yield func(*Rule) bool) {
		for _, i := range s.ruleIndex.Find(f.Resource, f.Now, func(i int) bool { return s.Rules[i].When.Matches(f) }) {
			if !yield(&s.Rules[i]) {
				return
			}
		}
	}
}

// placedRule is a rule of the scenario's text, or a schedule's row.
type placedRule struct {
	Rule
	at yamldoc.Place
}

func placedRules(rules []Rule, at yamldoc.Place) (all []placedRule) {
	for i, rule := range rules {
		all = append(all, placedRule{rule, at.Index(i)})
	}
	return all
}

func (r *placedRule) doubts() doubtFunc {
	if r.at.IsRow() {
		return doubtsOf(r.AsWritten, "the file's entry under rule_files")
	}
	return doubtsOf(r.AsWritten, "the rule")
}

const maxRules = 10_000

func (s *Scenario) setRules(all []placedRule) {
	if len(all) > maxRules {
		all[maxRules].at.Wrong("a scenario holds at most 10,000 rules")
		return
	}
	s.ruleIndex = match.Index{}
	named, conditions := map[string]yamldoc.Position{}, newConditions(s)
	for i := range all {
		rule := &all[i]
		rule.Name = cmp.Or(rule.Name, "rule-"+strconv.Itoa(i+1))
		rule.at = rule.at.Of("rule", rule.Name)
		if earlier, taken := named[fold(rule.Name)]; taken {
			rule.at.Key("name").Wrong("an earlier rule has this name, %s: give each its own", rule.at.Where(earlier))
		}
		named[fold(rule.Name)] = rule.at.Position()
		conditions.check(&rule.When, rule.doubts(), rule.at.Key("when"))
		if rule.When.NeedsVerdict() {
			rule.at.Key("when").Wrong("only a fault can match decision or reason, since a rule comes before them: to decide, write then: {decision: Deny}")
		}
		rule.Then.check(rule.at.Key("then"))
		s.ruleIndex.Add(i, rule.When.compiled.resources, rule.When.From, rule.When.Until)
		s.Rules = append(s.Rules, rule.Rule)
	}
	s.checkHiddenRules(all)
}

func (then *Then) check(at yamldoc.Place) {
	if at.Key("decision").Broken() || at.Key("grant").Broken() || at.Key("ttl").Broken() {
		return
	}
	decision := cmp.Or(then.Decision, Permit)
	switch {
	case then.Grant && then.Decision != "":
		at.Key("grant").Wrong("a grant leaves the decision to the other checks: remove the decision, or the grant")
	case then.Decision == "" && then.Message != "":
		at.Key("message").Wrong("a message needs a decision: add one, such as decision: Deny")
	case then.Decision == "" && !then.Grant && then.TTL == 0 && then.Obligations == nil:
		at.Wrong("the rule does nothing: give it a decision, a grant, a ttl or obligations")
	}
	if then.Status != "" && decision != Indeterminate {
		at.Key("status").Wrong("only Indeterminate has a status: remove it, or decide Indeterminate")
	}
	if then.TTL != 0 && decision != Permit {
		at.Key("ttl").Wrong("only a Permit has a ttl: remove it from this %s", decision)
	}
	checkObligations(then.Obligations, decision, at.Key("obligations"))
}
