package faulty

import (
	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/vet/testdata/lib"
)

type topic struct {
	n      int
	parent arc.Link[topic]
	kids   arc.Slice[topic]
	named  arc.Map[string, topic]
	open   arc.Group
}

func triedAndLost(t *topic, n *lib.Node, r cactus.Ref[lib.Node]) int {
	if h, ok := n.Next.TryClone(); ok { // want `h, from TryClone, is not released`
		return h.Get().N
	}
	if h, ok := r.TryClone(); !ok { // want `h, from TryClone, is not released`
		h.Release()
	}
	h, ok := t.parent.TryClone() // want `h, from TryClone, is not released`
	if !ok {
		return 0
	}
	return h.Get().n
}

func triedAndDiscarded(t arc.Arc[topic]) bool {
	t.Get().parent.TryClone()            // want `^the handle from TryClone is discarded and never released; to ask whether the value is alive, use Alive$`
	t.Get().kids.PopFront(t)             // want `^the handle from PopFront is discarded and never released$`
	_, _ = t.Get().kids.PopFront(t)      // want `the handle from PopFront is discarded`
	if _, ok := t.Ref().TryClone(); ok { // want `the handle from TryClone is discarded`
		return true
	}
	_, ok := t.Get().named.Load("a") // want `^the handle from Load is discarded and never released$`
	return ok
}

func lostInLoops(t arc.Arc[topic], names []string) {
	for _, name := range names {
		h, ok := t.Get().named.Load(name) // want `h, from Load, is not released or handed on before the continue`
		if !ok || h.Get().n == 0 {
			continue
		}
		h.Release()
	}
	kids := &t.Get().kids
	for h, ok := kids.PopFront(t); ok; h, ok = kids.PopFront(t) { // want `h is overwritten`
		h.Get().n++
	}
	for kids.Len() > 0 {
		h, _ := kids.PopFront(t) // want `h, from PopFront, is not released`
		h.Get().n++
	}
	for _, kid := range kids.All() {
		if h, ok := kid.TryClone(); ok { // want `h, from TryClone, is not released`
			h.Get().n++
		}
	}
}

func lostWhenAbsent(t arc.Arc[topic]) {
	h, _ := t.Get().named.Load("a")
	defer h.Release()
	if h.IsNil() {
		kid := arc.New(topic{}) // want `kid, from New, is not released`
		t.Get().named.Store(t, "a", kid)
	}
}

func containersOnlyBorrow(t arc.Arc[topic]) {
	a := arc.New(topic{}) // want `a, from New, is not released`
	t.Get().kids.Append(t, a)
	b := arc.New(topic{}) // want `b, from New, is not released`
	t.Get().kids.Replace(t, b.Ref())
	c := arc.New(topic{}) // want `c, from New, is not released`
	t.Get().named.Replace(t, map[string]arc.Ref[topic]{"c": c.Ref()})
	d := t.Clone() // want `d, from Clone, is not released`
	t.Get().kids.Remove(t, d)
	e := arc.New(topic{}) // want `e, from New, is not released`
	t.Get().open.Add(e)
	t.Get().kids.Append(t, arc.New(topic{})) // want `the handle from New is only read`
	t.Get().named.Store(t, "t", t.Clone())   // want `the handle from Clone is only read`
}

func appendedTooLate(t arc.Arc[topic]) {
	if h, ok := t.Get().kids.PopFront(t); ok {
		h.Release()
		t.Get().kids.Append(t, h) // want `h is used after Release`
	}
}

func arcOwners(a, b arc.Arc[topic]) {
	a.Get().kids.Append(b, b)                 // want `^Append is given b as the owner of a Slice that is in a$`
	a.Get().kids.Remove(b, a)                 // want `Remove is given b as the owner`
	a.Get().kids.Replace(b)                   // want `Replace is given b as the owner`
	a.Get().kids.Replace(b, a.Ref(), b.Ref()) // want `Replace is given b as the owner`
	a.Get().named.Store(b, "b", b)            // want `^Store is given b as the owner of a Map that is in a$`
	a.Get().named.Delete(b, "b")              // want `Delete is given b as the owner`
	h, _ := a.Get().kids.PopFront(b)          // want `PopFront is given b as the owner`
	h.Release()
}

func copiedSlice(a, b arc.Arc[topic]) {
	a.Get().kids = b.Get().kids // want `^Slice b.Get\(\).kids is copied, and the two share their contents; use a pointer to it$`
}
