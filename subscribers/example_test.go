package subscribers_test

import (
	"fmt"
	"log"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

func Example() {
	builder := subscribers.NewBuilder(1)
	if err := builder.Add(subscribers.Subscriber{ID: "alice", Packages: []string{"basic", "sports"}, Zip: "02134", MaxTVRating: subscribers.TV14}); err != nil {
		log.Fatal(err)
	}
	group := subscribers.Group{
		Count:    1_000_000,
		Prefix:   "sub",
		Packages: map[string]float64{"basic": 70, "premium": 30},
	}
	if err := builder.Generate(group); err != nil {
		log.Fatal(err)
	}
	directory := builder.Directory()

	alice, _ := directory.ByToken("YWxpY2U=")
	fmt.Println(alice.ID, alice.Packages, alice.Zip, alice.MaxTVRating)
	generated, _ := directory.ByID("sub-7")
	fmt.Println(generated.Attributes["email"], "is one of", directory.Len())
	// Output:
	// alice [basic sports] 02134 TV-14
	// sub-7@example.com is one of 1000001
}
