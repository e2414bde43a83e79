package arc

// The steps of the stepped model. Each changes the twins first, since destructors compare with them.

import (
	"context"
	"runtime"
	"slices"

	"github.com/stretchr/testify/assert"

	"github.com/cactus-rc/cactus"
)

func (th *theatre) oneIn(n int) bool { return th.rng.IntN(n) == 0 }

func (th *theatre) step() {
	switch op := th.rng.IntN(20); {
	case th.moves > 0 && len(th.held) > 0:
		th.moves--
		th.move()
	case op < 3 && len(th.strands) > 0:
		th.endStrand()
	case op == 3 && len(th.shutdowns) < 3:
		th.beginShutdown()
	case op == 4 && len(th.shutdowns) > 0 && th.oneIn(2):
		th.shutdowns[th.rng.IntN(len(th.shutdowns))].cancel()
	case op < 12 && len(th.strands) > 0:
		s := th.strands[th.rng.IntN(len(th.strands))]
		s.orders <- func() { th.act(s.owner) }
	default:
		th.act(nil)
	}
}

// move is one step of a calm run: a handle goes to a value that is a few links away.
func (th *theatre) move() {
	h, v := th.take()
	defer h.Release()
	for range 3 {
		if next := slices.DeleteFunc(v.children(), func(c *twin) bool { return c.stage != stageAlive }); len(next) > 0 {
			slices.SortFunc(next, func(a, b *twin) int { return a.id - b.id })
			v = next[th.rng.IntN(len(next))]
		}
	}
	th.keepIfAlive(v)(th.refOf(v).TryClone())
}

func (th *theatre) endStrand() {
	i := th.rng.IntN(len(th.strands))
	s := th.strands[i]
	th.strands = slices.Delete(th.strands, i, i+1)
	s.owner.twin.running--
	if th.oneIn(3) {
		s.orders <- runtime.Goexit
	} else {
		s.orders <- nil
	}
}

func (th *theatre) beginShutdown() {
	s := &errorSink{group: th.rng.IntN(len(th.groups))}
	s.Context, s.cancel = context.WithCancel(th.t.Context())
	th.shutdowns = append(th.shutdowns, s)
	var letGo func(context.Context) error
	if len(th.held) > 0 && th.oneIn(2) {
		h, _ := th.take()
		letGo = func(context.Context) error { h.Release(); return nil }
		if th.oneIn(2) {
			letGo, th.closing = h.CloseContext, s
		}
	}
	go func() {
		s.take(th.groups[s.group].Shutdown(s, letGo))
		s.returned = true
	}()
}

// act is a step of the test's goroutine, or of one that belongs to own.
func (th *theatre) act(own *puppet) {
	var near []*puppet // what the goroutine may use
	for _, h := range th.held {
		near = append(near, h.of)
	}
	if own != nil {
		near = append(near, own)
	}
	near = slices.DeleteFunc(near, func(p *puppet) bool { return p.twin.stage == stageDead })
	for i := 0; i < len(near); i++ {
		for _, v := range near[i].twin.list {
			if p := th.cast[v.id]; v.stage != stageDead && !slices.Contains(near, p) {
				near = append(near, p)
			}
		}
	}
	pick := func() *puppet { return near[th.rng.IntN(len(near))] }
	switch op := th.rng.IntN(32); {
	case len(th.held) > 5 || op < 4 && len(th.held) > 0:
		th.letGo()
	case len(near) == 0 || op < 7 && len(th.twins) < 14:
		th.create()
	case op < 10 && len(th.twins) < 10:
		th.growRing(pick())
	case op < 13 && len(th.twins) < 14:
		th.grow(pick())
	case op < 17 && len(th.held) > 0 && own == nil:
		th.moves = 6
	case own != nil && th.oneIn(2):
		th.use(own, pick(), pick())
	default:
		th.use(pick(), pick(), pick())
	}
}

func (th *theatre) create() {
	v := &twin{id: len(th.cast), rank: th.rng.IntN(3), counted: th.oneIn(4), keyed: th.oneIn(6), lingers: th.oneIn(6), named: map[int]*twin{}}
	p := &puppet{theatre: th, twin: v}
	open := func() (Arc[*puppet], error) {
		if !v.counted {
			return NewCloser(p), nil
		}
		p.refs.InitContext(p, (*puppet).Close)
		defer p.refs.Release()
		return p.refs.Ref().Clone(), nil
	}
	var h Arc[*puppet]
	if v.keyed {
		h, _ = th.registry.Get(context.Background(), v.id, open)
	} else {
		h, _ = open()
	}
	p.ref = h.Ref()
	th.cast, th.onStage, th.twins = append(th.cast, p), append(th.onStage, p), append(th.twins, v)
	th.keep(h, v)
}

// grow gives p a child with no handle. Links at random would seldom make deep chains.
func (th *theatre) grow(p *puppet) {
	if p.twin.sealed {
		return
	}
	th.create()
	child := th.held[len(th.held)-1]
	th.held = th.held[:len(th.held)-1]
	p.twin.list, child.of.twin.handles = append(p.twin.list, child.of.twin), 0
	p.list.Append(p.node(), child.handle)
	child.handle.Release()
}

// growRing makes p a member of a ring that is too long for its handle to move with no search.
func (th *theatre) growRing(p *puppet) {
	if p.twin.sealed {
		return
	}
	last := p
	for range 5 {
		th.grow(last)
		last = th.cast[len(th.cast)-1]
	}
	last.twin.link = p.twin
	last.link.Set(last.node(), p.ref)
}

// keep requires that h is a handle to v, or nil if that is.
func (th *theatre) keep(h Arc[*puppet], v *twin) {
	if assert.True(th.t, h.Ref() == th.refOf(v), "a handle to the wrong value") && v != nil {
		v.handles++
		th.held = append(th.held, heldPuppet{h, th.cast[v.id]})
	}
}

// keepIfAlive returns a function that judges the results of a TryClone of v.
func (th *theatre) keepIfAlive(v *twin) func(Arc[*puppet], bool) {
	if v != nil && v.stage != stageAlive {
		v = nil
	}
	return func(h Arc[*puppet], ok bool) {
		assert.Equal(th.t, v != nil, ok)
		th.keep(h, v)
	}
}

func (th *theatre) take() (Arc[*puppet], *twin) {
	i := th.rng.IntN(len(th.held))
	h := th.held[i]
	th.held = slices.Delete(th.held, i, i+1)
	h.of.twin.handles--
	return h.handle, h.of.twin
}

func (th *theatre) letGo() {
	h, v := th.take()
	defer h.Release()
	unique := v.stage == stageAlive && th.strongCount(v) == 0 && v.running == 0 && !v.counted
	if v.stage != stageDead {
		_, ok := h.GetMut()
		assert.Equal(th.t, unique && !v.keyed, ok, "GetMut of value %d", v.id)
	}
	switch {
	case th.oneIn(3):
		s := &errorSink{Context: context.Background(), returned: true}
		th.closing = s
		s.take(h.CloseContext(s))
	case th.oneIn(4) && v.stage == stageAlive && len(v.children()) == 0:
		if _, ok := h.IntoInner(); assert.Equal(th.t, unique, ok, "IntoInner of value %d", v.id) && ok {
			th.forget(v)
		}
	}
}

func (th *theatre) use(p, a, b *puppet) {
	v, key := p.twin, th.rng.IntN(2)
	switch op := th.rng.IntN(24); {
	case op < 4 && len(th.strands) < 6:
		v.running++
		th.start(p)
	case op < 7 && v.stage == stageAlive:
		v.inGroup[key] = true
		th.groups[key].Add(p.node())
	case op < 7:
		assert.ErrorIs(th.t, errorOfPanic(func() { th.groups[key].Add(p.node()) }), cactus.ErrDropped)
	case op == 7 && th.oneIn(2):
		v.seal()
		Seal(p.node())
	case op == 7:
		th.keepIfAlive(v)(p.ref.TryClone())
	case op == 8:
		th.keepIfAlive(v.link)(p.link.TryClone())
	case op == 9:
		th.keepIfAlive(v.named[key])(p.named.Load(key))
	case v.sealed && v.stage == stageAlive:
		assert.ErrorIs(th.t, errorOfPanic(func() { p.list.Append(p.node(), a.ref) }), cactus.ErrSealed)
	default:
		th.edit(p, a, b, key)
	}
}

func (th *theatre) edit(p, a, b *puppet, key int) {
	v, owner := p.twin, p.node()
	switch th.rng.IntN(16) {
	case 0, 1, 2, 3:
		v.link = a.twin
		p.link.Set(owner, a.ref)
	case 4:
		v.link = nil
		p.link.Set(owner, nil)
	case 5, 6, 7:
		v.list = append(v.list, a.twin)
		p.list.Append(owner, a.ref)
	case 8:
		i := slices.Index(v.list, a.twin)
		if i >= 0 {
			v.list = slices.Delete(v.list, i, i+1)
		}
		assert.Equal(th.t, i >= 0, p.list.Remove(owner, a.ref))
	case 9:
		var first *twin
		if len(v.list) > 0 {
			first, v.list = v.list[0], v.list[1:]
		}
		h, ok := p.list.PopFront(owner)
		assert.Equal(th.t, first != nil, ok)
		th.keep(h, first)
	case 10:
		n := th.rng.IntN(3)
		v.list = []*twin{a.twin, b.twin}[:n]
		p.list.Replace(owner, []Ref[*puppet]{a.ref, b.ref}[:n]...)
	case 11, 12, 13:
		v.named[key] = a.twin
		p.named.Store(owner, key, a.ref)
	case 14:
		was := v.named[key] != nil
		delete(v.named, key)
		assert.Equal(th.t, was, p.named.Delete(owner, key))
	default:
		v.named = map[int]*twin{key: a.twin}
		p.named.Replace(owner, map[int]Ref[*puppet]{key: a.ref})
	}
}
