package script_test

import (
	"flag"
	"log"
	"testing"
)

// Many of these tests wait out a real delay, so more can run at once than there are processors.
func TestMain(m *testing.M) {
	if err := flag.Set("test.parallel", "8"); err != nil {
		log.Fatal(err)
	}
	m.Run()
}
