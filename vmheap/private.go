package vmheap

import "slices"

// A privateShape is the rest of a shape that belongs to one object, and changes
// with it. The object's slots are then its fields, with holes where some were
// deleted; room, up to the shape's width, for more fields or for items at an array's
// front; and the numbered slots.
type privateShape struct {
	// holes gives, for the slot of each deleted field, how many holes were
	// there before it. A shape without an index has none.
	holes map[int]int
	first int // the first slot that is no hole

	weakHashes []Hash // those in which the object is a weak key
}

// unshare gives o a private shape, unless it has one, and returns it.
func (o *Object) unshare() *shape {
	if s := o.shape; s.private == nil {
		o.shape = &shape{
			heap: s.heap, kind: s.kind, width: s.width,
			names: slices.Clone(s.names), index: indexOfNames(s.names), private: new(privateShape),
		}
	}
	return o.shape
}

// addPrivate adds a field to o, and leaves its adoption to the caller.
func (o *Object) addPrivate(name Symbol, v Value) {
	s := o.unshare()
	if len(s.names) == s.width {
		o.refit()
	}
	o.slots[len(s.names)] = v
	s.appendName(name)
}

// deletePrivate takes out the field in slot i, and leaves its adoption to the caller.
func (o *Object) deletePrivate(i int) {
	s := o.unshare()
	if s.index == nil {
		_ = slices.Delete(o.slots[:len(s.names)], i, i+1)
		s.names = slices.Delete(s.names, i, i+1)
		return
	}
	p := s.private
	o.slots[i] = Value{}
	delete(s.index, s.names[i])
	put(&p.holes, i, len(p.holes))
	for p.wasHole(p.first, len(p.holes)) {
		p.first++
	}
	if n := len(s.index); n <= maxScannedFields || n < len(p.holes) {
		o.closeHoles()
	}
}

// wasHole reports whether slot i was a hole when there were n holes.
func (p *privateShape) wasHole(i, n int) bool {
	before, ok := p.holes[i]
	return ok && before < n
}

// closeHoles moves o's fields together. It leaves the old names and holes as they
// are, since a loop over Fields may be reading them.
func (o *Object) closeHoles() {
	s, p := o.shape, o.shape.private
	if len(p.holes) == 0 {
		return
	}
	names := make([]Symbol, 0, len(s.index))
	for i, name := range s.names {
		if !p.wasHole(i, len(p.holes)) {
			o.slots[len(names)] = o.slots[i]
			names = append(names, name)
		}
	}
	clear(o.slots[len(names):len(s.names)])
	s.names, s.index, p.holes, p.first = names, indexOfNames(names), nil, 0
}

// refit moves o's slots to an array that suits their number. A private shape gets
// room for enough new fields or items to pay for the next move.
func (o *Object) refit() {
	s, numbered := o.shape, o.numbered()
	if s.private != nil {
		o.closeHoles()
		s.width = 2*len(s.names) + len(numbered)/8 + 2
	}
	slots := make([]Value, s.width, s.width+len(numbered)+len(numbered)/4)
	copy(slots, o.slots[:len(s.names)])
	o.slots = append(slots, numbered...)
	clear(o.inline[:])
}

// trim gives memory back once o uses little of it.
func (o *Object) trim() {
	if isSparse(len(o.shape.names)+len(o.numbered()), cap(o.slots)) {
		o.refit()
	}
}

// put stores into a map that is made at its first use.
func put[K comparable, V any](m *map[K]V, key K, v V) {
	if *m == nil {
		*m = make(map[K]V)
	}
	(*m)[key] = v
}

// isSparse reports whether a container that uses n of its places should shrink.
// So much has gone by then that moving the rest is amortized constant time.
func isSparse(n, places int) bool { return places > 4*n+32 }
