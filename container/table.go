package container

import (
	"cmp"
	"hash/maphash"
	"iter"
	"math/bits"
	"slices"

	"github.com/cactus-rc/cactus/internal/asan"
)

// A table is a hash table in order of insertion. Unlike a Go map, it shrinks, and
// can remove an entry whose key is a NaN. A nil table can be read.
type table[K comparable, V any] struct {
	entries []entry[K, V] // with holes; never longer than buckets
	buckets []int32       // the first entry of each chain, or none
	len     int
	serial  uint64 // that of the next entry
}

type entry[K comparable, V any] struct {
	key   K
	value V
	// serial numbers the entries, holes too, so that a loop can find its place
	// after a rebuild.
	serial uint64
	hash   uint32
	next   int32 // in the chain, or none; less than that in a hole
}

// A hole is what remains of a removed entry. So that a loop can cross a run of
// holes in one step, a hole's hash counts holes from it onwards, and its next
// counts holes from it backwards. A count may fall short, except that the first
// and the last hole of a run each count the whole run.

func (e *entry[K, V]) isHole() bool { return e.next < none }

// holesAhead and holesBehind count e itself, and are 0 if e is no hole.
func (e *entry[K, V]) holesAhead() int32 {
	if !e.isHole() {
		return 0
	}
	return int32(e.hash)
}

func (e *entry[K, V]) holesBehind() int32 { return max(none-e.next, 0) }

const (
	none = -1

	// minRoom is the room that a container keeps while it empties one by one.
	minRoom = 8
)

// isSparse reports whether room for this many should shrink, given that it holds n.
func isSparse(n, room int) bool { return room > minRoom && n < room/4 }

var seed = maphash.MakeSeed()

// hashOf panics, as a Go map does, if k holds a type that is not comparable.
func hashOf[K comparable](k K) uint32 { return uint32(maphash.Comparable(seed, k)) }

func (t *table[K, V]) length() int {
	if t == nil {
		return 0
	}
	return t.len
}

func (t *table[K, V]) get(k K) (v V, ok bool) {
	if i := t.find(k, hashOf(k)); i != none {
		return t.entries[i].value, true
	}
	return v, false
}

func (t *table[K, V]) bucket(hash uint32) *int32 { return &t.buckets[hash&uint32(len(t.buckets)-1)] }

// chain returns the first entry that may have this hash, or none.
func (t *table[K, V]) chain(hash uint32) int32 {
	if t.length() == 0 {
		return none
	}
	return *t.bucket(hash)
}

// find returns the index of k, or none.
func (t *table[K, V]) find(k K, hash uint32) int32 {
	i := t.chain(hash)
	for i != none && (t.entries[i].hash != hash || t.entries[i].key != k) {
		i = t.entries[i].next
	}
	return i
}

// findSerial returns the index of an entry that is there.
func (t *table[K, V]) findSerial(serial uint64, hash uint32) int32 {
	i := t.chain(hash)
	for t.entries[i].serial != serial {
		i = t.entries[i].next
	}
	return i
}

// add puts k, which is not there, at the end, and returns its serial.
func (t *table[K, V]) add(k K, hash uint32, v V) uint64 {
	if len(t.entries) == len(t.buckets) {
		t.rebuild()
	}
	t.push(entry[K, V]{key: k, value: v, serial: t.serial, hash: hash})
	t.len++
	t.serial++
	return t.serial - 1
}

func (t *table[K, V]) push(e entry[K, V]) {
	head := t.bucket(e.hash)
	e.next, *head = *head, int32(len(t.entries))
	t.entries = append(t.entries, e)
}

func (t *table[K, V]) remove(i int32) {
	e := &t.entries[i]
	from := t.bucket(e.hash)
	for *from != i {
		from = &t.entries[*from].next
	}
	*from = e.next
	t.makeHole(i)
	t.len--
	if isSparse(t.len, len(t.buckets)) {
		t.rebuild()
	}
}

// makeHole empties entry i, and joins it to the runs of holes on either side.
func (t *table[K, V]) makeHole(i int32) {
	first, last := i, i
	if i > 0 {
		first -= t.entries[i-1].holesBehind()
	}
	if int(i)+1 < len(t.entries) {
		last += t.entries[i+1].holesAhead()
	}
	t.entries[i] = entry[K, V]{serial: t.entries[i].serial, hash: 1, next: none - 1}
	run := last - first + 1
	t.entries[first].hash, t.entries[last].next = uint32(run), none-run
}

// rebuild closes the holes, and leaves room for at least half as many again.
func (t *table[K, V]) rebuild() {
	used, old := len(t.entries), t.entries
	if room := 1 << bits.Len(uint(max(t.len+t.len/2, 3))); room != len(t.buckets) {
		t.entries, t.buckets, used = make([]entry[K, V], 0, room), make([]int32, room), t.len
	}
	t.entries = t.entries[:0]
	for i := range t.buckets {
		t.buckets[i] = none
	}
	for _, e := range old {
		if !e.isHole() {
			t.push(e)
		}
	}
	clear(t.entries[t.len:used])
}

func (t *table[K, V]) clear() { *t = table[K, V]{serial: t.serial} }

func (t *table[K, V]) clone() *table[K, V] {
	c := *t
	c.entries, c.buckets = slices.Clone(t.entries), slices.Clone(t.buckets)
	return &c
}

// entriesAt yields the entries that the table has at the start, unless they go
// before their turn. It stops if the table leaves that field, as it does when
// the value that has the field is dropped.
func entriesAt[K comparable, V any](field **table[K, V]) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		t := *field
		if t == nil {
			return
		}
		for i, end := 0, t.serial; asan.Peek(field) == t && i < len(t.entries) && t.entries[i].serial < end; {
			e := t.entries[i]
			if e.isHole() {
				i += int(e.holesAhead())
				continue
			}
			if !yield(e.key, e.value) {
				return
			}
			i = t.after(i, e.serial)
		}
	}
}

// after returns the index that follows the entry with this serial, which was at i.
func (t *table[K, V]) after(i int, serial uint64) int {
	if i < len(t.entries) && t.entries[i].serial == serial {
		return i + 1
	}
	i, _ = slices.BinarySearchFunc(t.entries, serial+1, func(e entry[K, V], serial uint64) int {
		return cmp.Compare(e.serial, serial)
	})
	return i
}

// values is for loops that leave t as it is.
func (t *table[K, V]) values() iter.Seq[V] {
	return func(yield func(V) bool) {
		for i := 0; t != nil && i < len(t.entries); i++ {
			if e := &t.entries[i]; !e.isHole() && !yield(e.value) {
				return
			}
		}
	}
}
