package testkit

import (
	"flag"
	"log"
	"testing"
)

// RunOverlapping is the TestMain of tests that wait out real delays: more can run at once than there are processors.
func RunOverlapping(m *testing.M) {
	if err := flag.Set("test.parallel", "8"); err != nil {
		log.Fatal(err)
	}
	m.Run()
}
