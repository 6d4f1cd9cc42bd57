package subscribers

import (
	"fmt"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/sheet"
)

// purchasesColumn holds a list of RESOURCE=FROM..UNTIL, in which either time may be left out.
func purchasesColumn() column { return column{fieldOf(keyPurchases), readPurchases, writePurchases} }

func readPurchases(s *Subscriber, t *sheet.Table, column int) error {
	value := t.Text(column)
	if sheet.IsPlaceholder(value) {
		return nil
	}
	if !strings.Contains(value, "=") {
		for _, resource := range t.List(column) {
			s.Purchases = append(s.Purchases, Purchase{Resource: resource})
		}
		return nil
	}
	return sheet.ReadPairs(value, func(resource, period string) (err error) {
		p := Purchase{Resource: resource}
		from, until, found := strings.Cut(period, "..")
		if !found {
			return fmt.Errorf("%.60q is not a period: write one such as Big Bout=2030-01-31T20:00:00Z..2030-02-01T02:00:00Z", period)
		}
		if p.From, err = readBound(t, from); err != nil {
			return err
		}
		p.Until, err = readBound(t, until)
		s.Purchases = append(s.Purchases, p)
		return err
	})
}

func readBound(t *sheet.Table, text string) (time.Time, error) {
	if strings.TrimSpace(text) == "" {
		return time.Time{}, nil
	}
	moment, err := t.ReadMoment(text)
	if err != nil {
		return time.Time{}, err
	}
	return t.Instant(moment)
}

func writePurchases(s *Subscriber) string {
	bound := func(t time.Time) string {
		if t.IsZero() {
			return ""
		}
		return t.UTC().Format(time.RFC3339Nano)
	}
	return sheet.WritePairs(func(yield func(resource, period string) bool) {
		for _, p := range s.Purchases {
			if !yield(p.Resource, bound(p.From)+".."+bound(p.Until)) {
				return
			}
		}
	})
}
