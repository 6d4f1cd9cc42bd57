package subscribers

import (
	"flag"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite testdata/generated.csv")

func mixedGroup(count int) Group {
	return Group{
		Count: count, Prefix: "sub",
		Packages:       map[string]float64{"basic": 60, "premium": 30, "": 10, "never": 0},
		Status:         map[Status]float64{Active: 0.8, Suspended: 0.2},
		MaxTVRating:    map[Rating]float64{Unrated: 1, TV14: 1},
		MaxMovieRating: map[Rating]float64{Unrated: 1, PG13: 1},
	}
}

func members(t *testing.T, seed int64, groups ...Group) []Subscriber {
	return slices.Collect(build(t, seed, nil, groups...).All(0))
}

// Users' tests rely on who sub-7 is, so a change to this file breaks them.
func TestGeneratedPeopleNeverChange(t *testing.T) {
	const path = "testdata/generated.csv"
	got := written(t, slices.Concat(members(t, 0, mixedGroup(10)), members(t, 1, mixedGroup(10)), members(t, -42, Group{Count: 3, Prefix: "VIP"})))
	if *update {
		if err := os.WriteFile(path, []byte(got), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	want, err := os.ReadFile(path)
	if err != nil || got != strings.ReplaceAll(string(want), "\r\n", "\n") {
		t.Errorf("got (%v):\n%s", err, got)
	}
}

func TestAMemberDependsOnlyOnSeedPrefixAndNumber(t *testing.T) {
	want := members(t, 7, mixedGroup(50))
	for name, got := range map[string][]Subscriber{
		"a higher count": members(t, 7, mixedGroup(500))[:50],
		"another run":    members(t, 7, mixedGroup(50)),
		"other groups":   members(t, 7, Group{Count: 3, Prefix: "sub-1"}, Group{Prefix: "empty"}, mixedGroup(50), Group{Prefix: "last"})[3:],
	} {
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s changed the people", name)
		}
	}
	other := mixedGroup(50)
	other.Prefix, other.Packages = "SUB", nil
	for i, s := range members(t, 7, other) {
		if w := want[i]; s.Name != w.Name || s.Zip != w.Zip || s.Status != w.Status || s.MaxTVRating != w.MaxTVRating {
			t.Fatalf("%+v became %+v", w, s)
		}
	}
	if reflect.DeepEqual(members(t, 8, mixedGroup(50)), want) {
		t.Error("the seed changes nothing")
	}
}

func TestWeightsHoldAndAreIndependent(t *testing.T) {
	const count = 20_000
	shares := map[string]float64{}
	for s := range build(t, 1, nil, mixedGroup(count)).All(0) {
		shares["package "+strings.Join(s.Packages, "")] += 1.0 / count
		shares[string(s.Status)] += 1.0 / count
		shares[string(s.MaxTVRating+"+"+s.MaxMovieRating)] += 1.0 / count
	}
	for key, want := range map[string]float64{"package basic": 0.6, "package premium": 0.3, "package ": 0.1, "package never": 0, "suspended": 0.2, "TV-14+PG-13": 0.25} {
		if math.Abs(shares[key]-want) > want*0.05 {
			t.Errorf("%q has a share of %.3f, want %.2f", key, shares[key], want)
		}
	}
}

func TestGeneratedIDs(t *testing.T) {
	d := build(t, 1, nil, Group{Count: 1_000_000_000})
	for id, want := range map[ID]ID{
		"sub-1": "sub-1", "SUB-1000000000": "sub-1000000000",
		"sub-0": "", "sub-01": "", "sub-+1": "", "sub--1": "", "sub-": "", "sub": "", "1": "", "sub-1x": "", "sub-1000000001": "", "sub-99999999999999999999": "",
	} {
		if got := idOf(d.ByID(id)); got != want {
			t.Errorf("%q finds %q", id, got)
		}
	}
	if last := slices.Collect(d.All(d.Len() - 1)); len(last) != 1 || last[0].ID != "sub-1000000000" {
		t.Errorf("the last page is %+v", last)
	}
}

func TestGroupsThatMakeNoSense(t *testing.T) {
	for want, g := range map[string]Group{
		"negative":          {Count: -1},
		"too large":         {Count: math.MaxInt},
		"has weight -1":     {Packages: map[string]float64{"basic": -1}},
		"has weight NaN":    {Status: map[Status]float64{Active: math.NaN()}},
		"has weight +Inf":   {MaxTVRating: map[Rating]float64{TVY: math.Inf(1)}},
		"every weight is 0": {MaxMovieRating: map[Rating]float64{R: 0}},
	} {
		if err := NewBuilder(1).Generate(g); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
