package scenarios

import (
	"cmp"
	"strconv"

	"go.yaml.in/yaml/v4"
)

// Terms are what comes with a Permit.
type Terms struct {
	TTL         TTL          `json:"ttl" doc:"How long a Permit lasts. none drops re-authz and NotOnOrAfter. Default: 24h."`
	Obligations []Obligation `json:"obligations" doc:"Default: log and re-authz."`
}

func defaultTerms() Terms {
	return Terms{TTL: TTL(day), Obligations: []Obligation{{ID: ObligationLog}, {ID: ObligationReauthz}}}
}

// Rule is an exception to the ordinary decision.
type Rule struct {
	Name string `json:"name,omitempty" doc:"What explanations call the rule. Default: rule-N."`
	When When   `json:"when,omitzero" except:"endpoint" doc:"The condition. Without one, the rule always matches."`
	Then Then   `json:"then" required:"" doc:"A decision, a grant, or the terms of a Permit."`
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

func (c *compiler) rules(all []Rule, at place) {
	taken := map[string]*yaml.Node{}
	for i := range all {
		rule := &all[i]
		rule.Name = cmp.Or(rule.Name, "rule-"+strconv.Itoa(i+1))
		at := at.index(i).of("rule", rule.Name)
		if earlier := taken[fold(rule.Name)]; earlier != nil {
			c.wrong(at.key("name"), "an earlier rule has this name, %s: give each its own", c.where(earlier, at))
		}
		taken[fold(rule.Name)] = at.node
		c.when(&rule.When, at.key("when"))
		c.then(&rule.Then, at.key("then"))
	}
	c.Rules, c.sieve = all, newSieve(all)
	c.warnOfShadowedRules(at)
}

func (c *compiler) then(then *Then, at place) {
	if at.has("decision") && then.Decision == "" {
		return // misspelt, and reported
	}
	decision := cmp.Or(then.Decision, Permit)
	switch {
	case then.Grant && then.Decision != "":
		c.wrong(at.key("grant"), "a grant leaves the decision to the other checks: remove the decision, or the grant")
	case then.Decision == "" && then.Message != "":
		c.wrong(at.key("message"), "a message needs a decision: add one, such as decision: Deny")
	case then.Decision == "" && !then.Grant && !c.broken[at.key("grant").node] && !at.has("ttl") && !at.has("obligations"):
		c.wrong(at, "the rule does nothing: give it a decision, a grant, a ttl or obligations")
	}
	if then.Status != "" && decision != Indeterminate {
		c.wrong(at.key("status"), "only Indeterminate has a status: remove it, or decide Indeterminate")
	}
	if then.TTL != 0 && decision != Permit {
		c.wrong(at.key("ttl"), "only a Permit has a ttl: remove it from this %s", decision)
	}
	c.obligations(then.Obligations, decision, at.key("obligations"))
}
