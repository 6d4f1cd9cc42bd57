package subscribers

import (
	"maps"
	"slices"
	"sort"
)

// nowhere is the place of no subscriber.
const nowhere = -1

// population is what a Builder made: the part that all the Directories derived from it share.
// A subscriber's place is its position in the order: the listed ones, then each group.
type population struct {
	records   records
	ids       index
	usernames index // only of those that differ from the id
	tokens    index
	homes     homes

	groups    []*generator
	prefixes  map[string]*generator
	generated int
}

func newPopulation() *population {
	return &population{prefixes: map[string]*generator{}}
}

func (p *population) clone() *population {
	return &population{
		records: p.records.clone(), ids: p.ids.clone(), usernames: p.usernames.clone(), tokens: p.tokens.clone(),
		homes: p.homes.clone(), groups: slices.Clone(p.groups), prefixes: maps.Clone(p.prefixes), generated: p.generated,
	}
}

func (p *population) len() int {
	return p.records.len() + p.generated
}

func (p *population) list(s *Subscriber, e *encoder) {
	place := p.records.len()
	e.add(&p.records, s)
	id := fold(s.ID)
	p.ids.add(id, place)
	if username := fold(s.Username); username != id {
		p.usernames.add(username, place)
	}
	for _, token := range tokenKeys(s) {
		p.tokens.add(token, place)
	}
	for _, network := range s.HomeNetworks {
		p.homes.add(network, place)
	}
}

func (p *population) generate(group *generator) {
	group.start = p.generated
	p.generated += group.count
	p.groups = append(p.groups, group)
	p.prefixes[fold(group.prefix)] = group
}

func (p *population) read(place int, into *Subscriber) {
	if place < p.records.len() {
		p.records.read(place, into)
		return
	}
	place -= p.records.len()
	group := p.groups[sort.Search(len(p.groups), func(i int) bool { return p.groups[i].start > place })-1]
	group.member(place-group.start+1, into)
}

func (p *population) placeOfID(folded string) (int, bool) {
	for place := range p.ids.candidates(folded) {
		if id, _ := p.records.names(place); fold(id) == folded {
			return place, true
		}
	}
	return p.placeOfGenerated(folded)
}

func (p *population) placeOfUsername(folded string) (int, bool) {
	for _, table := range [...]*index{&p.usernames, &p.ids} {
		for place := range table.candidates(folded) {
			if _, username := p.records.names(place); fold(username) == folded {
				return place, true
			}
		}
	}
	return p.placeOfGenerated(folded)
}

func (p *population) placeOfToken(key string) (int, bool) {
	for place := range p.tokens.candidates(key) {
		if slices.ContainsFunc(p.records.tokens(place), func(token string) bool { return tokenKey(token) == key }) {
			return place, true
		}
	}
	return nowhere, false
}

func (p *population) placeOfGenerated(folded string) (int, bool) {
	if p.generated == 0 {
		return nowhere, false
	}
	prefix, number, ok := splitGenerated(folded)
	if group := p.prefixes[prefix]; ok && group != nil && number <= group.count {
		return p.records.len() + group.start + number - 1, true
	}
	return nowhere, false
}

// claims reads the listed subscribers once, however many groups are then checked against them.
func (p *population) claims() map[string]claim {
	claims := map[string]claim{}
	note := func(key, name string, holder ID) {
		if prefix, number, ok := splitGenerated(name); ok {
			prefix = fold(prefix)
			if earlier, found := claims[prefix]; !found || number < earlier.number {
				claims[prefix] = claim{number, key, holder}
			}
		}
	}
	for place := range p.records.len() {
		id, username := p.records.names(place)
		note(keyID, string(id), id)
		if username != string(id) {
			note(keyUsername, username, id)
		}
	}
	return claims
}
