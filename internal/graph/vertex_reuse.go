package graph

import "sync"

// A queue or a short-lived cycle makes vertices as fast as it drops them, so
// each processor has a few dead ones to use again. A vertex goes there only if
// nothing else can point at it: it is neither escaped nor remembered.

// maxSpares bounds the memory that outlives a large collection.
const maxSpares = 256

// spares are dead vertices, linked through parent and otherwise clear.
type spares struct {
	first *Vertex
	len   int
}

var sparePool = sync.Pool{New: func() any { return new(spares) }}

// New returns a vertex for a box that is alive and has a handle.
func New(b Box) *Vertex {
	s := sparePool.Get().(*spares)
	v := s.first
	if v != nil {
		s.first, v.parent = v.parent, nil
		s.len--
	}
	sparePool.Put(s)
	if v == nil {
		v = new(Vertex)
	}
	v.box, v.state = b, handled
	return v
}

// Retire ends the orphan v if it has no links and no annex but for followers, and reports
// whether it did. Its box can then be dropped like one that never had a vertex.
func (v *Vertex) Retire() bool {
	if v.links != [inlineLen]uint16{} || v.is(remembered) || v.annex != nil && !v.Unfollow() {
		return false
	}
	v.discard()
	s := sparePool.Get().(*spares)
	s.add(v)
	sparePool.Put(s)
	return true
}

// add takes the discarded v, if there is room.
func (s *spares) add(v *Vertex) {
	if s.len < maxSpares {
		v.parent, s.first = s.first, v
		s.len++
	}
}

// Remember says that the caller may hold on to v after v's death.
func (v *Vertex) Remember() { v.state |= remembered }
