package subscribers

import (
	"fmt"
	"io"
	"net/netip"
	"testing"
)

func load(b *testing.B, count int) *Builder {
	builder := NewBuilder(1)
	for i := range count {
		if err := builder.Add(Subscriber{ID: ID(fmt.Sprint("cust-", i)), Username: fmt.Sprint("login", i), Packages: []string{"basic"}}); err != nil {
			b.Fatal(err)
		}
	}
	return builder
}

func BenchmarkDirectory(b *testing.B) {
	const count = 1_000_000
	builder := load(b, count)
	if err := builder.Add(fullSubscriber(b)); err != nil {
		b.Fatal(err)
	}
	if err := builder.Generate(mixedGroup(count)); err != nil {
		b.Fatal(err)
	}
	d := builder.Directory()
	for name, prefix := range map[string]string{"listed": "cust-", "generated": "sub-"} {
		tokens := make([]string, 1<<16)
		for i := range tokens {
			tokens[i] = ID(fmt.Sprint(prefix, 1+i*7919%(count-1))).Token()
		}
		b.Run("ByToken/"+name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				if _, found := d.ByToken(tokens[i%len(tokens)]); !found {
					b.Fatal("not found")
				}
			}
		})
	}
	b.Run("ByAddress", func(b *testing.B) {
		addr := netip.MustParseAddr("192.0.2.1")
		for b.Loop() {
			if _, found := d.ByAddress(addr); !found {
				b.Fatal("not found")
			}
		}
	})
	b.Run("With10000", func(b *testing.B) {
		for b.Loop() {
			var err error
			changed := d
			for i := range 10_000 {
				if changed, err = changed.With(Subscriber{ID: ID(fmt.Sprint("new-", i))}); err != nil {
					b.Fatal(err)
				}
			}
		}
	})
}

func BenchmarkWriteCSV(b *testing.B) {
	d := build(b, 1, nil, mixedGroup(100_000))
	for b.Loop() {
		if err := WriteCSV(io.Discard, d.All(0)); err != nil {
			b.Fatal(err)
		}
	}
}
