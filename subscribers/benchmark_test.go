package subscribers

import (
	"fmt"
	"io"
	"net/netip"
	"runtime"
	"strings"
	"testing"
)

func benchmarkCSV(rows int) string {
	var text strings.Builder
	text.Grow(120 * rows)
	text.WriteString("id,username,name,status,packages,max_tv_rating,zip,household,attributes.email\n")
	for i := range rows {
		fmt.Fprintf(&text, "cust-%d,login%[1]d,Customer Number %[1]d,active,basic;tier%d,TV-14,%05d,h-%[1]d,cust-%[1]d@example.com\n", i, i%7, i%100_000)
	}
	return text.String()
}

func load(b *testing.B, text string) *Builder {
	builder := NewBuilder(1)
	for row, err := range ReadCSV(text) {
		if err != nil {
			b.Fatal(err)
		}
		if err := builder.Add(row.Subscriber); err != nil {
			b.Fatal(err)
		}
	}
	return builder
}

func liveMegabytes() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc) / 1e6
}

func BenchmarkLoadCSV(b *testing.B) {
	for _, rows := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			before, text := liveMegabytes(), benchmarkCSV(rows)
			var d *Directory
			b.ResetTimer()
			for range b.N {
				d = load(b, text).Directory()
			}
			b.StopTimer()
			b.ReportMetric(liveMegabytes()-before, "MB-kept")
			runtime.KeepAlive(d)
		})
	}
}

func BenchmarkDirectory(b *testing.B) {
	const count = 1_000_000
	builder := load(b, benchmarkCSV(count))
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
