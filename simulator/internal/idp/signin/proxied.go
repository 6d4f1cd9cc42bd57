package signin

import (
	"fmt"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
)

// Proxied returns the first of the wanted MVPDs that this one fronts, each named by id or entity id.
// It returns nil for the MVPD itself, which is also meant when none is wanted or it fronts none.
func (v *Visit) Proxied(wanted ...string) (*scenarios.MVPD, error) {
	fronted := v.Scenario.Login.Proxied
	if len(wanted) == 0 || len(fronted) == 0 {
		return nil, nil
	}
	for _, name := range wanted {
		if idp.IsNamed(v.Scenario.MVPD, name) {
			return nil, nil
		}
		for i := range fronted {
			if idp.IsNamed(fronted[i], name) {
				return &fronted[i], nil
			}
		}
	}
	ids := List(fronted, func(m scenarios.MVPD) string { return string(m.ID) })
	return nil, fmt.Errorf("%s fronts no MVPD %.200q: login.proxied has %s", v.Scenario.MVPD.ID, wanted[0], ids)
}

// List names the first few of a scenario's items, for a refusal that says what would have been right.
func List[T any](items []T, name func(T) string) string {
	const most = 10
	var names []string
	for _, item := range items[:min(most, len(items))] {
		names = append(names, fmt.Sprintf("%.200q", name(item)))
	}
	if len(items) > most {
		names = append(names, fmt.Sprintf("and %d more", len(items)-most))
	}
	return strings.Join(names, ", ")
}
