package subscribers

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
)

func written(t testing.TB, all []Subscriber) string {
	t.Helper()
	var text strings.Builder
	if err := WriteCSV(&text, slices.Values(all)); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestWriteCSVWritesOrdinaryValuesPlainly(t *testing.T) {
	const want = "id,username,password,name,status,packages,channels,max_tv_rating,max_movie_rating,block_unrated," +
		"zip,household,home_networks,tokens,token,purchases,attributes.Plan,attributes.language\n" +
		`Alice,ali,secret,Alice Example,suspended,"basic;sports",Cinema,TV-14,PG-13,true,` +
		`02134,h-1,"192.0.2.0/24;2001:db8::/32",{Base64 Data},QWxpY2U=,Big Bout=..2040-05-02T00:00:00Z,gold,en` + "\n"
	all := []Subscriber{fullSubscriber(t)}
	if got := written(t, all); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestManyAttributeNamesShareAColumn(t *testing.T) {
	var all []Subscriber
	for i := range 3 * maxAttributeColumns {
		all = append(all, Subscriber{ID: ID(fmt.Sprint(i)), Attributes: map[string]string{fmt.Sprint("name", i): "x"}})
	}
	if got := strings.Count(written(t, all), "attributes."); got != maxAttributeColumns {
		t.Errorf("%d attribute columns", got)
	}
}

func TestWriteCSVReportsLoss(t *testing.T) {
	reader, closed := io.Pipe()
	reader.Close()
	if err := WriteCSV(closed, slices.Values([]Subscriber{{ID: "a"}})); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("a closed pipe gives %v", err)
	}
	spent := false
	once := func(yield func(Subscriber) bool) {
		if !spent {
			spent = true
			yield(Subscriber{ID: "a"})
		}
	}
	if WriteCSV(io.Discard, once) == nil {
		t.Error("a single-use sequence is written as an empty file")
	}
}
