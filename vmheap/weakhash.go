package vmheap

import "slices"

// NewWeakKeyHash is like [Stack.NewHash], for a hash that does not own the objects
// that are its keys. Such a key owns its value in the hash's place, so a value that
// points at its key dies with it. A key that is no object stays until it is deleted.
//
// An entry goes as soon as its key's finalizer has returned, and setting a new key
// whose cycle is being finalized does nothing. When the hash dies it lets go of all
// its values. But a value that owns the hash keeps it alive while the key is.
func (s *Stack) NewWeakKeyHash(class Class) (Hash, error) {
	h, err := s.NewHash(class)
	if err == nil {
		h.table().weak = true
	}
	return h, err
}

// weakKey returns the object in key, if t holds it weakly.
func (t *table) weakKey(key Value) (*Object, bool) {
	if !t.weak {
		return nil, false
	}
	return key.AsObject()
}

// joinWeakHash records that o is a key of h, and returns the record's place.
func (o *Object) joinWeakHash(h Hash) int32 {
	p := o.unshare().private
	p.weakHashes = append(p.weakHashes, h)
	return int32(len(p.weakHashes) - 1)
}

// leaveWeakHash undoes the joinWeakHash that returned place.
func (o *Object) leaveWeakHash(place int32) {
	p := o.shape.private
	last := len(p.weakHashes) - 1
	if int(place) != last {
		p.weakHashes[place] = p.weakHashes[last]
		moved := p.weakHashes[place].table()
		i, _ := moved.find(o.Value())
		moved.entries.At(i).Value.place = place
	}
	p.weakHashes = slices.Delete(p.weakHashes, last, last+1)
	if isSparse(last, cap(p.weakHashes)) {
		p.weakHashes = append([]Hash(nil), p.weakHashes...)
	}
}

// leaveWeakHashes removes the entries of the dying o. Their values go afterwards,
// with all else that o owns.
func (o *Object) leaveWeakHashes() {
	p := o.shape.private
	for _, h := range p.weakHashes {
		t := h.table()
		i, _ := t.find(o.Value())
		t.entries.Remove(i)
	}
	p.weakHashes = nil
}

// strengthen turns the dying h into an ordinary hash. So its values go after its
// whole cycle and in a loop, as they would not if the keys just let go of them here.
func (h Hash) strengthen() {
	t := h.table()
	for e := range t.entries.All() {
		if key, ok := t.weakKey(e.Key); ok {
			value := e.Value.value
			key.leaveWeakHash(e.Value.place)
			h.adopt(e.Key)
			h.adopt(value)
			key.unadopt(value)
		}
	}
	t.weak = false
}
