package correct

import (
	"errors"
	"fmt"
	"os"
	"sync"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
)

// A segment is counted by hand. It has no Drop, and New never sees it.
type segment struct {
	refs  arc.Count[segment]
	next  arc.Link[*segment]
	file  arc.Arc[*os.File]
	stats arc.Cell[int]
	id    int
}

var segments = sync.Pool{New: func() any { return new(segment) }}

func newSegment(file arc.Arc[*os.File]) *segment {
	s := &segment{file: file.Clone()}
	s.refs.Init(s, (*segment).remove)
	return s
}

func (s *segment) remove() error {
	defer segments.Put(s)
	s.stats.Store(nil)
	s.next = arc.Link[*segment]{}
	file := s.file
	return file.Close()
}

func (s *segment) record(n arc.Arc[int]) { s.stats.Store(n) }

func (s *segment) IncrRef() { s.refs.Retain() }

func (s *segment) Close() error { return s.refs.Close() }

func countsByHand(file arc.Arc[*os.File]) error {
	s, t := newSegment(file), &segment{file: file.Clone()}
	t.refs.Init(t, func(t *segment) error { return t.file.Close() })
	s.next.Set(&s.refs, &t.refs)
	t.next.Set(t.refs.Ref(), s.refs.Ref())
	s.next.Value().next.Set(&s.next.Value().refs, &s.refs)
	t.IncrRef()
	t.refs.Release()
	t.refs.Release()
	if t.refs.TryRetain() {
		defer t.refs.Release()
	}
	fmt.Println(t.id, t.refs.StrongCount())
	return s.Close()
}

func holdsACountedValue(s *segment, owner arc.Arc[*segment]) error {
	r := s.refs.Ref().Clone()
	defer r.Release()
	r.Value().next.Set(r, &s.refs)
	owner.Value().next.Set(&s.refs, nil)
	(*r.Get()).next.Set(&(*r.Get()).refs, nil)
	r.Value().IncrRef()
	return r.Value().Close()
}

func seals() arc.Arc[int] {
	r := arc.New(1)
	arc.Seal(r)
	return r
}

func takesTheValueOut(shared cactus.Rc[int], nested cactus.Rc[cactus.Rc[int]]) int {
	r := shared.Clone()
	n, _ := r.IntoInner()
	r.Release()
	lent := nested.Value()
	return n + lent.Value()
}

type version struct{ files []arc.Arc[int] }

func (v *version) Close() error { return arc.CloseAll(v.files) }

func (v *version) fork() *version { return &version{files: arc.CloneAll(v.files)} }

func (v *version) closesTheFirstTwice() error {
	first := v.files[0]
	defer first.Release()
	v.files[0] = arc.Arc[int]{}
	return arc.CloseAll(v.files)
}

func clonesAll(all []arc.Arc[int], keep func([]arc.Arc[int])) (err error) {
	a, b, c, d, e := arc.CloneAll(all), arc.CloneAll(all), arc.CloneAll(all), arc.CloneAll(all), arc.CloneAll(all)
	defer arc.CloseAll(a)
	defer func() { err = errors.Join(err, arc.CloseAll(b)) }()
	for i := range c {
		c[i].Release()
	}
	for _, r := range d {
		r.Release()
	}
	keep(e)
	one, two := arc.New(1), arc.New(2)
	return errors.Join(arc.CloseAll([]arc.Arc[int]{one, two}), arc.CloseAll(arc.CloneAll(all)))
}

func clonesNone(all []arc.Arc[int]) error {
	mine := arc.CloneAll(all)
	if len(mine) == 0 {
		return nil
	}
	return arc.CloseAll(mine)
}

func forgets(open *arc.Registry[string, int]) { open.Forget("broken") }
