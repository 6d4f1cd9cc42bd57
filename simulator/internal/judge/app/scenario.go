package app

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// The accounts of the scenario.
const firstViewer, nextViewer = "first", "next"

// scenarioText accepts any ids and as many resources as the built-in "any" does. Its accounts have everything, so
// preauthorize always permits. Each refusal is a fault on authorize alone.
const scenarioText = `version: 1
mvpd: {id: AnyProvider, name: Any Provider, aliases: ["*"]}
login:
  proxied: [{id: %s}]
channels:
  AnyChannel: {aliases: ["*"]}
packages:
  everything: {channels: [AnyChannel]}
subscribers:
  - {id: first, packages: [everything]}
  - {id: next, packages: [everything]}
dialect: {unknown_rating: ignore}
broker: {any_client: true, max_authorize: 100, max_preauthorize: 100}
`

// scenarioFor lists the MVPD in the broker's configuration, so that the app's picker has it.
func scenarioFor(mvpd scenarios.MVPDID) (*scenarios.Scenario, error) {
	quoted, _ := json.Marshal(mvpd) // text always encodes
	scenario, err := scenarios.Loader{}.Read("check app", strings.NewReader(fmt.Sprintf(scenarioText, quoted)))
	if mistakes, ok := errors.AsType[scenarios.Mistakes](err); ok {
		return nil, fmt.Errorf("the MVPD %s cannot be served: %s", quoted, mistakes[0].Message)
	}
	return scenario, err
}
