package idp

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/catalog"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Attribute is something that a login says about its subscriber, under the name that the MVPD's dialect gives it.
type Attribute struct {
	Name   string
	Values []string
}

// Attributes lists what a login says, without what is unset or what the dialect leaves out.
func Attributes(scenario *scenarios.Scenario, subscriber *subscribers.Subscriber, login *Login) []Attribute {
	var all []Attribute
	add := func(attribute scenarios.LoginAttribute, values ...string) {
		if name := scenario.Dialect.AttributeName(attribute); name != "" && len(values) > 0 && values[0] != "" {
			all = append(all, Attribute{name, values})
		}
	}
	add(scenarios.AttributeSubjectToken, login.Token)
	add(scenarios.AttributeGUID, string(login.GUID))
	add(scenarios.AttributeIdentifier, string(subscriber.ID))
	add(scenarios.AttributeMaxTVRating, strings.ToLower(string(subscriber.MaxTVRating)))
	add(scenarios.AttributeMaxMovieRating, strings.ToLower(string(subscriber.MaxMovieRating)))
	add(scenarios.AttributeHBAStatus, strconv.FormatBool(login.HomeBased))
	add(scenarios.AttributeZip, subscriber.Zip)
	add(scenarios.AttributeHousehold, subscriber.Household)
	if scenario.Login.AuthorizedResources {
		add(scenarios.AttributeAuthorizedResources, channelsOf(scenario.Catalog, subscriber)...)
	}
	for _, name := range slices.Sorted(maps.Keys(subscriber.Attributes)) {
		if !slices.ContainsFunc(all, func(a Attribute) bool { return a.Name == name }) {
			all = append(all, Attribute{name, []string{subscriber.Attributes[name]}})
		}
	}
	return all
}

func channelsOf(catalog *catalog.Catalog, subscriber *subscribers.Subscriber) (ids []string) {
	if subscriber.Status != subscribers.Active {
		return nil
	}
	for resource := range catalog.Resources() {
		if resource.Kind != scenarios.Channel {
			continue
		}
		if _, granted := catalog.Grant(subscriber, resource); granted {
			ids = append(ids, resource.ID)
		}
	}
	return ids
}
