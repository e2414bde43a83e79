package vmheap

import "slices"

// A shape says which slot holds which field. Objects of one kind that were given
// the same fields in the same order share one, which never changes. An object
// that loses a field, or gains one when it is large, gets a private shape.
type shape struct {
	heap  *Heap
	kind  Kind
	width int      // the slots that come before the numbered ones
	names []Symbol // by slot

	// A run of shared shapes that each add one field shares names' array and
	// index, so index may know names beyond the end of this shape. It is nil
	// while the fields are few enough to scan.
	index map[Symbol]int

	extended bool   // a longer shape shares names and index
	lastNext *shape // the latest result of with
	era      uint64 // the last of the cache that has counted this shape

	private *privateShape // nil in a shared shape
}

const (
	maxScannedFields = 8
	maxSharedSlots   = 128
)

// find returns the slot of a field, or -1. The nil shape has no fields.
func (s *shape) find(name Symbol) int {
	if s == nil {
		return -1
	}
	if s.index == nil {
		for i, n := range s.names {
			if n == name {
				return i
			}
		}
	} else if i, ok := s.index[name]; ok && i < len(s.names) {
		return i
	}
	return -1
}

// appendName gives name the next slot. s must have no holes unless it has an index.
func (s *shape) appendName(name Symbol) {
	s.names = append(s.names, name)
	if s.index != nil {
		s.index[name] = len(s.names) - 1
	} else {
		s.index = indexOfNames(s.names)
	}
}

func indexOfNames(names []Symbol) map[Symbol]int {
	if len(names) <= maxScannedFields {
		return nil
	}
	index := make(map[Symbol]int, len(names))
	for i, name := range names {
		index[name] = i
	}
	return index
}

// with returns the shared shape that has one more field.
func (s *shape) with(name Symbol) *shape {
	if s.lastNext == nil || s.lastNext.names[len(s.names)] != name {
		s.lastNext = s.heap.shapes.follow(transition{s, name})
	}
	return s.lastNext
}

// A shapeCache remembers which shared shape follows which. It starts afresh when
// it is full; a shape then lasts only as long as the objects that have it.
type shapeCache struct {
	next  map[transition]*shape
	bytes int    // an estimate of what next keeps
	era   uint64 // how often it has started afresh
}

type transition struct {
	from *shape
	name Symbol
}

const (
	maxShapeCacheBytes = 512 << 10
	bytesPerShape      = 192 // with its place in the cache
	bytesPerName       = 48  // with its place in an index
)

func (c *shapeCache) follow(t transition) *shape {
	if next := c.next[t]; next != nil {
		return next
	}
	if c.bytes > maxShapeCacheBytes {
		for old := range c.next {
			old.from.lastNext = nil
		}
		*c = shapeCache{era: c.era + 1}
	}
	from := t.from
	next := &shape{heap: from.heap, kind: from.kind, width: from.width + 1, names: from.names, index: from.index, era: c.era}
	c.bytes += bytesPerShape + bytesPerName
	if from.era != c.era { // next comes to keep it, with all that it shares
		from.era = c.era
		c.bytes += bytesPerName * maxSharedSlots
	}
	if from.extended {
		next.names, next.index = slices.Clip(from.names), nil
		c.bytes += bytesPerName * len(from.names)
	}
	from.extended = true
	next.appendName(t.name)
	put(&c.next, t, next)
	return next
}
