// Package ordered has the hash table and the queue of the containers.
package ordered

import (
	"cmp"
	"hash/maphash"
	"iter"
	"math/bits"
	"slices"
)

// A Table is a hash table in order of insertion. Unlike a Go map, it shrinks, and
// can remove an entry whose key is a NaN. A nil Table can be read.
//
// An index names an entry until the next Add or Remove.
type Table[K, V any] struct {
	entries []Entry[K, V] // with holes; never longer than buckets
	buckets []int32       // the first entry of each chain, or None
	len     int
	serial  uint64 // that of the next entry
}

// An Entry is a key and its value.
type Entry[K, V any] struct {
	Key   K
	Value V
	// Serial numbers the entries, holes too, so that a loop can find its place
	// after a rebuild.
	Serial uint64
	hash   uint32
	next   int32 // in the chain, or None; less than that in a hole
}

// A hole is what remains of a removed entry. So that a loop can cross a run of
// holes in one step, a hole's hash counts holes from it onwards, and its next
// counts holes from it backwards. A count may fall short, except that the first
// and the last hole of a run each count the whole run.

func (e *Entry[K, V]) isHole() bool { return e.next < None }

// holesAhead and holesBehind count e itself, and are 0 if e is no hole.
func (e *Entry[K, V]) holesAhead() int32 {
	if !e.isHole() {
		return 0
	}
	return int32(e.hash)
}

func (e *Entry[K, V]) holesBehind() int32 { return max(None-e.next, 0) }

const (
	// None is the index of no entry.
	None = -1

	// MinRoom is the room that a container keeps while it empties one by one.
	MinRoom = 8
)

// IsSparse reports whether room for this many should shrink, given that it holds n.
func IsSparse(n, room int) bool { return room > MinRoom && n < room/4 }

var seed = maphash.MakeSeed()

// Hash panics, as a Go map does, if k holds a type that is not comparable.
func Hash[K comparable](k K) uint32 { return uint32(maphash.Comparable(seed, k)) }

// Len returns the number of entries.
func (t *Table[K, V]) Len() int {
	if t == nil {
		return 0
	}
	return t.len
}

// At returns the entry with index i.
func (t *Table[K, V]) At(i int32) *Entry[K, V] { return &t.entries[i] }

// Newest returns the index of the last entry, or None.
func (t *Table[K, V]) Newest() int32 {
	if t.Len() == 0 {
		return None
	}
	last := int32(len(t.entries) - 1)
	return last - t.entries[last].holesBehind()
}

// NextSerial returns the serial that the next entry will get.
func (t *Table[K, V]) NextSerial() uint64 { return t.serial }

func (t *Table[K, V]) bucket(hash uint32) *int32 { return &t.buckets[hash&uint32(len(t.buckets)-1)] }

// Chain returns the index of the first entry that may have this hash, or None.
func (t *Table[K, V]) Chain(hash uint32) int32 {
	if t.Len() == 0 {
		return None
	}
	return *t.bucket(hash)
}

// Next returns the index that follows i in its chain, or None.
func (t *Table[K, V]) Next(i int32) int32 { return t.entries[i].next }

// Find returns the index of k, or None.
func Find[K comparable, V any](t *Table[K, V], k K, hash uint32) int32 {
	i := t.Chain(hash)
	for i != None && (t.entries[i].hash != hash || t.entries[i].Key != k) {
		i = t.entries[i].next
	}
	return i
}

// Add puts k, which is not there, at the end.
func (t *Table[K, V]) Add(k K, hash uint32, v V) {
	if len(t.entries) == len(t.buckets) {
		t.rebuild()
	}
	t.push(Entry[K, V]{Key: k, Value: v, Serial: t.serial, hash: hash})
	t.len++
	t.serial++
}

func (t *Table[K, V]) push(e Entry[K, V]) {
	head := t.bucket(e.hash)
	e.next, *head = *head, int32(len(t.entries))
	t.entries = append(t.entries, e)
}

// Remove removes the entry with index i.
func (t *Table[K, V]) Remove(i int32) {
	e := &t.entries[i]
	from := t.bucket(e.hash)
	for *from != i {
		from = &t.entries[*from].next
	}
	*from = e.next
	t.makeHole(i)
	t.len--
	if IsSparse(t.len, len(t.buckets)) {
		t.rebuild()
	}
}

// makeHole empties entry i, and joins it to the runs of holes on either side.
func (t *Table[K, V]) makeHole(i int32) {
	first, last := i, i
	if i > 0 {
		first -= t.entries[i-1].holesBehind()
	}
	if int(i)+1 < len(t.entries) {
		last += t.entries[i+1].holesAhead()
	}
	t.entries[i] = Entry[K, V]{Serial: t.entries[i].Serial, hash: 1, next: None - 1}
	run := last - first + 1
	t.entries[first].hash, t.entries[last].next = uint32(run), None-run
}

// rebuild closes the holes, and leaves room for at least half as many again.
func (t *Table[K, V]) rebuild() {
	used, old := len(t.entries), t.entries
	if room := 1 << bits.Len(uint(max(t.len+t.len/2, 3))); room != len(t.buckets) {
		t.entries, t.buckets, used = make([]Entry[K, V], 0, room), make([]int32, room), t.len
	}
	t.entries = t.entries[:0]
	for i := range t.buckets {
		t.buckets[i] = None
	}
	for _, e := range old {
		if !e.isHole() {
			t.push(e)
		}
	}
	clear(t.entries[t.len:used])
}

// Clear removes all the entries.
func (t *Table[K, V]) Clear() { *t = Table[K, V]{serial: t.serial} }

// Clone returns a table of the same entries.
func (t *Table[K, V]) Clone() *Table[K, V] {
	c := *t
	c.entries, c.buckets = slices.Clone(t.entries), slices.Clone(t.buckets)
	return &c
}

// All yields the entries, oldest first. The loop may change t: an entry that is removed
// before its turn is skipped, and a new one comes in its turn.
func (t *Table[K, V]) All() iter.Seq[*Entry[K, V]] {
	return func(yield func(*Entry[K, V]) bool) {
		for i := 0; t != nil && i < len(t.entries); {
			e := &t.entries[i]
			if e.isHole() {
				i += int(e.holesAhead())
				continue
			}
			serial := e.Serial
			if !yield(e) {
				return
			}
			if i < len(t.entries) && t.entries[i].Serial == serial {
				i++
			} else {
				i = t.after(serial)
			}
		}
	}
}

// after returns the first index whose serial is above this one.
func (t *Table[K, V]) after(serial uint64) int {
	i, _ := slices.BinarySearchFunc(t.entries, serial+1, func(e Entry[K, V], serial uint64) int {
		return cmp.Compare(e.Serial, serial)
	})
	return i
}
