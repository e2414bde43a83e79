package correct

import (
	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/vet/testdata/lib"
)

type topic struct {
	n      int
	self   arc.Ref[topic]
	parent arc.Link[topic]
	kids   arc.Slice[topic]
	named  arc.Map[string, topic]
	open   arc.Group
}

func topicNeedsNoDrop() arc.Arc[topic] { return arc.New(topic{}) }

func triesLink(t *topic) int {
	h, ok := t.parent.TryClone()
	if !ok {
		return 0
	}
	defer h.Release()
	return h.Get().n
}

func triesRcs(n *lib.Node, r cactus.Ref[lib.Node]) {
	if h, ok := n.Next.TryClone(); ok {
		h.Release()
	}
	h, _ := r.TryClone()
	h.Release()
}

func (t *topic) up() (arc.Arc[topic], bool) { return t.parent.TryClone() }

func climbs(from arc.Ref[topic]) {
	cur, ok := from.TryClone()
	for ok {
		var next arc.Arc[topic]
		next, ok = cur.Get().up()
		cur.Release()
		cur = next
	}
}

func loadsOrMakes(t arc.Arc[topic], name string) arc.Arc[topic] {
	h, ok := t.Get().named.Load(name)
	if !ok {
		h = arc.New(topic{})
		t.Get().named.Store(t, name, h)
	}
	return h
}

func loadsOrMakesByIsNil(t arc.Arc[topic], name string) arc.Arc[topic] {
	h, _ := t.Get().named.Load(name)
	if h.IsNil() {
		h = arc.New(topic{})
	}
	return h
}

func loadedIsNotNil(t *topic) {
	if h, ok := t.named.Load("a"); ok {
		other := h.Clone()
		if !h.IsNil() {
			other.Release()
		}
		h.Release()
	}
}

func loadsEach(t *topic, names []string) (found []arc.Arc[topic]) {
	for _, name := range names {
		h, ok := t.named.Load(name)
		if !ok {
			continue
		}
		found = append(found, h)
	}
	return found
}

func drains(t arc.Arc[topic], out chan<- arc.Arc[topic]) {
	kids := &t.Get().kids
	for {
		h, ok := kids.PopFront(t)
		if !ok {
			break
		}
		out <- h
	}
	for h, ok := kids.PopFront(t); ok; h, ok = kids.PopFront(t) {
		h.Release()
	}
	for h, ok := kids.PopFront(t); ok; h, ok = kids.PopFront(t) {
		defer h.Release()
	}
	for kids.Len() > 0 {
		h, _ := kids.PopFront(t)
		h.Release()
	}
}

func addsAndReleases(t arc.Arc[topic]) int {
	kid := arc.New(topic{})
	p := kid.Get()
	t.Get().kids.Append(t, kid)
	t.Get().named.Store(t.Ref(), "kid", kid)
	t.Get().kids.Replace(t, kid.Ref(), kid.Ref())
	t.Get().named.Replace(t, map[string]arc.Ref[topic]{"kid": kid.Ref()})
	t.Get().kids.Remove(t, kid)
	kid.Release()
	return p.n
}

func memberIsNoOwner(t, other arc.Arc[topic], n arc.Arc[int]) {
	t.Get().open.Add(other)
	t.Get().open.Add(n)
}

func borrowsFromAll(t arc.Arc[topic]) (sum int) {
	for _, kid := range t.Get().kids.All() {
		sum += kid.Get().n
		kid.Get().named.Store(kid, "parent", t)
		t.Get().kids.Remove(t, kid)
	}
	for name, kid := range t.Get().named.All() {
		if h, ok := kid.TryClone(); ok {
			h.Get().named.Delete(kid, name)
			h.Release()
		}
	}
	for member := range t.Get().open.All() {
		if kid, ok := arc.As[topic](member); ok {
			sum += kid.Get().n
		}
	}
	return sum
}

func copiesForMakeMut(t *arc.Arc[topic]) {
	t.MakeMut(func(old *topic) topic { return topic{kids: old.kids, named: old.named} })
}

func ownerAndTarget(t arc.Arc[topic]) (arc.Node, arc.Pointer[topic]) { return t, t }

func argumentsFromOneCall(t arc.Arc[topic]) { t.Get().kids.Append(ownerAndTarget(t)) }
