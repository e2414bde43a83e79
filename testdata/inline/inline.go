// Package inline is compiled by TestFastPathsInline.
package inline

import (
	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/container"
)

// Increment uses each call that must inline.
func Increment(r cactus.Rc[int]) {
	c := r.Clone()
	*c.Get()++
	c.Release()
}

// IncrementShared does the same with package arc.
func IncrementShared(r arc.Arc[int]) {
	c := r.Clone()
	*c.Get()++
	c.Release()
}

// A Table counts by hand.
type Table struct{ refs arc.Count[Table] }

// Touch uses the calls of a Count that must inline.
func Touch(t *Table) error {
	t.refs.Retain()
	t.refs.Release()
	return t.refs.Close()
}

// Repeat uses the calls of the containers that must inline.
func Repeat(owner cactus.Node, s *container.Slice[int], m *container.Map[int, int]) {
	s.Append(owner, s.At(s.Len()-1))
	if r, ok := m.Get(0); ok {
		s.Append(owner, r)
	}
}
