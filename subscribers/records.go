package subscribers

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strings"
	"time"
)

const (
	minChunk = 1 << 10
	maxChunk = 1 << 20

	// maxSharedLists stops a file in which no two lists are alike from paying for a table as well.
	maxSharedLists = 1 << 15
)

// records holds the listed subscribers, packed into a few large strings. A Subscriber struct alone is
// 250 bytes, before its text and its map; a record is about the size of its CSV line. The strings of a
// Subscriber that is read back point into the chunk, so reading copies no text.
type records struct {
	chunks []string
	starts []recordStart
	lists  [][]string // the lists that records share
}

type recordStart struct{ chunk, offset uint32 }

func (r *records) len() int {
	return len(r.starts)
}

func (r *records) clone() records {
	return records{slices.Clone(r.chunks), slices.Clone(r.starts), slices.Clone(r.lists)}
}

func (r *records) open(place int) decoder {
	start := r.starts[place]
	return decoder{r.chunks[start.chunk][start.offset:], r.lists}
}

func (r *records) names(place int) (ID, string) {
	d := r.open(place)
	return d.names()
}

func (r *records) tokens(place int) []string {
	d := r.open(place)
	d.names()
	return d.list()
}

func (r *records) read(place int, s *Subscriber) {
	d := r.open(place)
	s.ID, s.Username = d.names()
	s.Tokens = d.list()
	s.Password = cmp.Or(d.text(), DefaultPassword)
	s.Name, s.Zip, s.Household = d.text(), d.text(), d.text()
	terms := d.sharedList()
	s.Status, s.MaxTVRating, s.MaxMovieRating = Status(terms[0]), Rating(terms[1]), Rating(terms[2])
	s.BlockUnrated = d.number() == 1
	s.Packages, s.Channels = d.sharedList(), d.sharedList()
	if count := d.number(); count > 0 {
		s.HomeNetworks = make([]Network, count)
		for i := range s.HomeNetworks {
			_ = s.HomeNetworks[i].UnmarshalBinary([]byte(d.text())) // it reads what AppendBinary wrote
		}
	}
	if names := d.sharedList(); len(names) > 0 {
		s.Attributes = make(map[string]string, len(names))
		for _, name := range names {
			s.Attributes[name] = d.text()
		}
	}
	if count := d.number(); count > 0 {
		s.Purchases = make([]Purchase, count)
		for i := range s.Purchases {
			s.Purchases[i] = Purchase{d.text(), d.time(), d.time()}
		}
	}
}

// encoder writes what [records.read] reads.
type encoder struct {
	chunk  strings.Builder // the last of records.chunks; it never outgrows its first allocation
	shared map[string]int  // an encoded list's position in records.lists
	record []byte
	names  []string
}

func (e *encoder) add(r *records, s *Subscriber) {
	e.record = e.record[:0]
	e.text(string(s.ID))
	e.textUnless(s.Username, string(s.ID))
	e.list(s.Tokens)
	e.textUnless(s.Password, DefaultPassword)
	e.text(s.Name)
	e.text(s.Zip)
	e.text(s.Household)
	e.sharedList(r, []string{string(s.Status), string(s.MaxTVRating), string(s.MaxMovieRating)})
	if s.BlockUnrated {
		e.number(1)
	} else {
		e.number(0)
	}
	e.sharedList(r, s.Packages)
	e.sharedList(r, s.Channels)
	e.number(len(s.HomeNetworks))
	for _, network := range s.HomeNetworks {
		var space [17]byte
		packed, _ := network.AppendBinary(space[:0]) // it never fails
		e.text(string(packed))
	}
	e.names = e.names[:0]
	for name := range s.Attributes {
		e.names = append(e.names, name)
	}
	slices.Sort(e.names)
	e.sharedList(r, e.names)
	for _, name := range e.names {
		e.text(s.Attributes[name])
	}
	clear(e.names) // they may point into the text of a whole file
	e.number(len(s.Purchases))
	for _, p := range s.Purchases {
		e.text(p.Resource)
		e.time(p.From)
		e.time(p.Until)
	}
	e.store(r)
}

func (e *encoder) store(r *records) {
	if len(e.record) > e.chunk.Cap()-e.chunk.Len() {
		size := min(max(2*e.chunk.Cap(), minChunk), maxChunk)
		e.chunk.Reset()
		e.chunk.Grow(max(size, len(e.record)))
		r.chunks = append(r.chunks, "")
	}
	last := len(r.chunks) - 1
	r.starts = append(r.starts, recordStart{uint32(last), uint32(e.chunk.Len())})
	e.chunk.Write(e.record)
	r.chunks[last] = e.chunk.String()
}

func (e *encoder) number(n int) {
	e.record = binary.AppendUvarint(e.record, uint64(n))
}

func (e *encoder) text(text string) {
	e.number(len(text))
	e.record = append(e.record, text...)
}

// time keeps the instant, and not its zone.
func (e *encoder) time(t time.Time) {
	var space [16]byte
	packed, _ := t.UTC().AppendBinary(space[:0]) // only a zone can make it fail
	e.text(string(packed))
}

func (e *encoder) textUnless(text, usual string) {
	if text == usual {
		text = ""
	}
	e.text(text)
}

func (e *encoder) list(items []string) {
	e.number(len(items))
	for _, item := range items {
		e.text(item)
	}
}

// sharedList writes 1 + the list's position in r.lists, or 0 and the list itself.
func (e *encoder) sharedList(r *records, items []string) {
	start := len(e.record)
	e.number(0)
	e.list(items)
	if len(items) == 0 {
		return
	}
	encoded := e.record[start+1:]
	position, found := e.shared[string(encoded)]
	if !found {
		position = len(r.lists)
		if position == maxSharedLists {
			return
		}
		if e.shared == nil {
			e.shared = map[string]int{}
		}
		own := decoder{rest: string(encoded)}
		e.shared[own.rest] = position
		r.lists = append(r.lists, own.list())
	}
	e.record = e.record[:start]
	e.number(position + 1)
}

type decoder struct {
	rest  string
	lists [][]string
}

// number is binary.Uvarint for a string.
func (d *decoder) number() int {
	for n, shift := 0, 0; ; shift += 7 {
		b := d.rest[0]
		d.rest = d.rest[1:]
		n |= int(b&0x7f) << shift
		if b < 0x80 {
			return n
		}
	}
}

func (d *decoder) text() string {
	size := d.number()
	text := d.rest[:size]
	d.rest = d.rest[size:]
	return text
}

func (d *decoder) time() (t time.Time) {
	_ = t.UnmarshalBinary([]byte(d.text())) // it reads what AppendBinary wrote
	return t
}

func (d *decoder) names() (ID, string) {
	id := d.text()
	return ID(id), cmp.Or(d.text(), id)
}

func (d *decoder) list() []string {
	count := d.number()
	if count == 0 {
		return nil
	}
	items := make([]string, count)
	for i := range items {
		items[i] = d.text()
	}
	return items
}

func (d *decoder) sharedList() []string {
	if position := d.number(); position > 0 {
		return d.lists[position-1]
	}
	return d.list()
}
