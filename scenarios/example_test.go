package scenarios_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

func ExampleLoader_Load() {
	s, err := scenarios.Loader{}.Load("default")
	if err != nil {
		log.Fatal(err)
	}
	alice, _ := s.Subscribers.ByID("alice")
	grant, _ := s.Catalog.Grant(&alice, s.Catalog.Resource("night-shift"))
	fmt.Println(s.MVPD.Name, "sells it in", grant.Package, "as part of", grant.Through.ID)
	// Output: Example Cable sells it in premium as part of Reelwick
}

func ExampleMistakes() {
	_, err := scenarios.Loader{}.Read("home.yaml", strings.NewReader(`version: 1
mvpd: {id: HomeCable}
packages: {premium: {}}
subscribers:
  - {id: bob, packages: [premum], zipp: 02134}
`))
	fmt.Println(err)
	// Output:
	// home.yaml:5:26: subscriber "bob": unknown package "premum" (did you mean "premium"?)
	// home.yaml:5:35: subscriber "bob": unknown key "zipp" (did you mean "zip"?)
}

func ExampleScenario_WithSubscriberPatch() {
	before, err := scenarios.Loader{}.Load("minimal")
	if err != nil {
		log.Fatal(err)
	}
	after, err := before.WithSubscriberPatch("alice", []byte(`{"status": "suspended"}`))
	if err != nil {
		log.Fatal(err)
	}
	was, _ := before.Subscribers.ByID("alice")
	is, _ := after.Subscribers.ByID("alice")
	fmt.Println(was.Status, "→", is.Status)
	// Output: active → suspended
}
