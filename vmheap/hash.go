package vmheap

import (
	"iter"
	"math"

	"github.com/cactus-rc/cactus/internal/destructor"
	"github.com/cactus-rc/cactus/internal/ordered"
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
	entries ordered.Table[Value, slot]
	weak    bool // see NewWeakKeyHash
}

// A slot is what a hash has for one key.
type slot struct {
	value Value
	place int32 // with a weak key, that of the hash among the key's weakHashes
}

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
func (h Hash) Len() int { return h.table().keys().Len() }

// Get returns the value for key, borrowed, if there is one.
func (h Hash) Get(key Value) (Value, bool) {
	t := h.table()
	if i, _ := t.find(key); i != ordered.None {
		return t.entries.At(i).Value.value, true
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
	i, hash := t.find(key)
	if i != ordered.None {
		if isWeak {
			return weakKey.store(&t.entries.At(i).Value.value, v)
		}
		return h.store(&t.entries.At(i).Value.value, v)
	}
	if err := h.shape.heap.admitValues(key, v); err != nil {
		return err
	}
	if !isWeak {
		t.entries.Add(key, hash, slot{value: v})
		h.adopt(key)
		h.adopt(v)
	} else if weakKey.self.Alive() {
		t.entries.Add(key, hash, slot{v, weakKey.joinWeakHash(h)})
		weakKey.adopt(v)
	}
	return nil
}

// Delete removes key, lets go of it and then of its value, and reports whether it
// was there.
func (h Hash) Delete(key Value) bool {
	t := h.table()
	i, _ := t.find(key)
	if i == ordered.None {
		return false
	}
	old := *t.entries.At(i)
	t.entries.Remove(i)
	if weakKey, isWeak := t.weakKey(key); isWeak {
		weakKey.leaveWeakHash(old.Value.place)
		weakKey.unadopt(old.Value.value)
		return true
	}
	left := []Value{old.Key, old.Value.value}
	destructor.Finish(func() {
		for len(left) > 0 {
			v := left[0]
			left = left[1:]
			h.unadopt(v)
		}
	})
	return true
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
	if h.Len() == 0 { // a zero Hash must panic outside Finish
		return
	}
	destructor.Finish(func() {
		for h.Len() > 0 {
			entries := h.table().keys()
			h.Delete(entries.At(entries.Newest()).Key)
		}
	})
}

// All yields the keys and values, borrowed, oldest first. The loop may change the
// hash: deleted keys are skipped, and new ones come in their turn. Each step takes
// amortized constant time, however many keys have been deleted.
func (h Hash) All() iter.Seq2[Value, Value] {
	return func(yield func(Value, Value) bool) {
		for e := range h.table().keys().All() {
			if !yield(e.Key, e.Value.value) || h.table() == nil {
				return
			}
		}
	}
}

// keys returns the entries, which are nil if t is.
func (t *table) keys() *ordered.Table[Value, slot] {
	if t == nil {
		return nil
	}
	return &t.entries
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

// find returns the index of key, or ordered.None, and its hash.
func (t *table) find(key Value) (i int32, hash uint32) {
	keys := t.keys()
	if s, ok := key.AsString(); ok {
		hash = ordered.Hash(s)
		for i = keys.Chain(hash); i != ordered.None; i = keys.Next(i) {
			if other, ok := keys.At(i).Key.AsString(); ok && other == s {
				break
			}
		}
		return i, hash
	}
	id := keyIdentity(key)
	hash = ordered.Hash(id.numbers())
	i = keys.Chain(hash)
	for i != ordered.None && keyIdentity(keys.At(i).Key) != id {
		i = keys.Next(i)
	}
	return i, hash
}
