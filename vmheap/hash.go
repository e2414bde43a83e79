package vmheap

import (
	"iter"
	"math"
	"slices"
)

// A Hash is a borrowed view of an object that owns keys and their values, in the
// order of insertion. [Stack.NewWeakKeyHash] makes one that does not own its keys.
//
// Any Value can be a key, the hash itself too. Objects are keys by identity and
// scalars by kind and value, so Int(1) and Float(1) are two keys. 0 and -0 are one
// key. So are all NaNs: unlike in a Go map, what is stored can be found again.
type Hash struct{ *Object }

// A table is the data of a hash. The nil table, of a dead hash, is empty.
type table struct {
	entries []entry // by rising serial; the last is never deleted
	strings map[string]int
	others  map[identity]int
	serial  uint64 // of the newest entry ever
	weak    bool   // see NewWeakKeyHash
}

type entry struct {
	key, value Value
	serial     uint64 // lets All find its place after a compaction

	// In a deleted entry, skip counts entries from this one on that are deleted too.
	// It is 0 in any other. In the first of a run, it counts the whole run.
	skip int32
	// With a weak key, the place of the hash among the key's weakHashes. In the last
	// of a run of deleted entries, the index of the first.
	place int32
}

func (e entry) deleted() bool { return e.skip > 0 }

// NewHash pushes a new empty hash. class may be the zero Class. The stack owns the
// hash; the result is borrowed.
func (s *Stack) NewHash(class Class) (Hash, error) {
	o, err := s.newObject(KindHash, class, 0)
	if err == nil {
		o.data = new(table)
	}
	return Hash{o}, err
}

// AsHash returns the hash in v, borrowed, if it is one.
func (v Value) AsHash() (Hash, bool) {
	o := v.objectOfKind(KindHash)
	return Hash{o}, o != nil
}

func (h Hash) table() *table {
	t, _ := h.data.(*table)
	return t
}

// Len returns the number of keys.
func (h Hash) Len() int { return h.table().len() }

// Get returns the value for key, borrowed, if there is one.
func (h Hash) Get(key Value) (Value, bool) {
	t := h.table()
	if i, ok := t.find(key); ok {
		return t.entries[i].value, true
	}
	return Value{}, false
}

// Set makes the hash own key and v. If the key is there already it keeps its
// place, and the hash lets go of its old value.
func (h Hash) Set(key, v Value) error {
	t := h.table()
	if t == nil {
		return deadError(h.Object)
	}
	weakKey, isWeak := t.weakKey(key)
	if i, ok := t.find(key); ok {
		if isWeak {
			return weakKey.store(&t.entries[i].value, v)
		}
		return h.store(&t.entries[i].value, v)
	}
	if err := h.shape.heap.admitValues(key, v); err != nil {
		return err
	}
	if !isWeak {
		t.add(entry{key: key, value: v})
		h.adopt(key)
		h.adopt(v)
	} else if weakKey.self.Alive() {
		t.add(entry{key: key, value: v, place: weakKey.joinWeakHash(h)})
		weakKey.adopt(v)
	}
	return nil
}

// Delete removes key, lets go of it and then of its value, and reports whether it
// was there.
func (h Hash) Delete(key Value) bool {
	t := h.table()
	i, ok := t.find(key)
	if ok {
		old := t.remove(i)
		if weakKey, isWeak := t.weakKey(key); isWeak {
			weakKey.leaveWeakHash(old.place)
			weakKey.unadopt(old.value)
		} else {
			left := []Value{old.key, old.value}
			finish(func() {
				for len(left) > 0 {
					v := left[0]
					left = left[1:]
					h.unadopt(v)
				}
			})
		}
	}
	return ok
}

// Take moves the value for key, if there is one, to the top of s, and then deletes
// key. It returns the value, borrowed.
func (h Hash) Take(s *Stack, key Value) (Value, bool) {
	v, ok := h.Get(key)
	if ok {
		s.Push(v)
		h.Delete(key)
	}
	return v, ok
}

// Clear deletes the newest key until none is left, so it also deletes those that
// finalizers add meanwhile.
func (h Hash) Clear() {
	if h.Len() == 0 { // a zero Hash must panic outside finish
		return
	}
	finish(func() {
		for h.Len() > 0 {
			entries := h.table().entries
			h.Delete(entries[len(entries)-1].key)
		}
	})
}

// All yields the keys and values, borrowed, oldest first. The loop may change the
// hash: deleted keys are skipped, and new ones come in their turn. Each step takes
// amortized constant time, however many keys have been deleted.
func (h Hash) All() iter.Seq2[Value, Value] {
	return func(yield func(Value, Value) bool) {
		t := h.table()
		for i := 0; h.table() != nil && i < len(t.entries); {
			e := t.entries[i]
			if e.deleted() {
				i += int(e.skip)
				continue
			}
			if !yield(e.key, e.value) {
				return
			}
			// If the loop has deleted keys, the next entry may have moved down.
			i = min(i+1, len(t.entries))
			for i > 0 && t.entries[i-1].serial > e.serial {
				i--
			}
		}
	}
}

func (t *table) len() int {
	if t == nil {
		return 0
	}
	return len(t.strings) + len(t.others)
}

// keyIdentity gives both zeros one identity, and all NaNs another.
func keyIdentity(key Value) identity {
	switch f, ok := key.AsFloat(); {
	case ok && f == 0:
		key = Float(0)
	case ok && math.IsNaN(f):
		key = Float(math.NaN())
	}
	return key.identity()
}

func (t *table) find(key Value) (i int, ok bool) {
	if t == nil {
		return 0, false
	}
	if s, isString := key.AsString(); isString {
		i, ok = t.strings[s]
	} else {
		i, ok = t.others[keyIdentity(key)]
	}
	return i, ok
}

// index records that key is at entries[i].
func (t *table) index(key Value, i int) {
	if s, ok := key.AsString(); ok {
		put(&t.strings, s, i)
	} else {
		put(&t.others, keyIdentity(key), i)
	}
}

// put stores into a map that is made at its first use.
func put[K comparable, V any](m *map[K]V, key K, v V) {
	if *m == nil {
		*m = make(map[K]V)
	}
	(*m)[key] = v
}

func (t *table) add(e entry) {
	t.serial++
	e.serial = t.serial
	t.index(e.key, len(t.entries))
	t.entries = append(t.entries, e)
}

func (t *table) remove(i int) entry {
	old := t.entries[i]
	if s, ok := old.key.AsString(); ok {
		delete(t.strings, s)
	} else {
		delete(t.others, keyIdentity(old.key))
	}
	t.markDeleted(i)
	if sparse := isSparse(t.len(), cap(t.entries)); sparse || len(t.entries) > 2*t.len() {
		t.entries = slices.DeleteFunc(t.entries, entry.deleted)
		if sparse { // a Go map never shrinks
			t.entries, t.strings, t.others = append([]entry(nil), t.entries...), nil, nil
		}
		for j, e := range t.entries {
			t.index(e.key, j)
		}
	}
	return old
}

// markDeleted joins entry i to the runs of deleted entries on both sides of it.
func (t *table) markDeleted(i int) {
	t.entries[i] = entry{serial: t.entries[i].serial, skip: 1}
	first := i
	if i > 0 && t.entries[i-1].deleted() {
		first = int(t.entries[i-1].place)
	}
	if i == len(t.entries)-1 {
		t.entries = t.entries[:first]
		return
	}
	last := i + int(t.entries[i+1].skip)
	t.entries[first].skip, t.entries[last].place = int32(last+1-first), int32(first)
}
