package tests

// A node that is a nil pointer, or that wraps one, counts as nil.

import (
	"errors"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/container"
	"github.com/cactus-rc/cactus/inspect"
)

// outcome returns the result of f as text, or the cause of its panic.
func outcome(f func() any) (text string) {
	if p := panicOf(func() { text = fmt.Sprint(f()) }); p != nil {
		if err, _ := p.(error); errors.Is(err, cactus.ErrNil) {
			return "ErrNil"
		}
		return fmt.Sprint("panic: ", p)
	}
	return text
}

type named[T any] struct {
	cactus.Pointer[T]
	name string
}

func TestAbsentNodeCountsAsNil(t *testing.T) {
	type wrapper struct {
		Pointer[int]
		name string
	}
	nodes := []Pointer[int]{
		nil, Rc[int]{}, (*Rc[int])(nil), (*Link[int])(nil), (*Ref[int])(nil), (*wrapper)(nil),
		struct{ *Rc[int] }{}, struct{ *Link[int] }{},
	}
	for _, n := range nodes {
		nodes = append(nodes, wrapper{n, "x"}, &wrapper{n, "x"})
	}
	for _, n := range nodes {
		h := New(Link[int]{})
		other := New(0)
		h.Get().Set(h, other)
		for i, c := range []struct {
			want string
			call func() any
		}{
			{"ErrNil", func() any { Adopt(n, h); return nil }},
			{"ErrNil", func() any { Adopt(h, n); return nil }},
			{"false", func() any { return Unadopt(n, h) || Unadopt(h, n) }},
			{"ErrNil", func() any { h.Get().Set(n, other); return nil }},
			{"true", func() any { h.Get().Set(h, n); return h.Get().IsNil() }},
			{"ErrNil", func() any { return View(n, 0) }},
			{"false", func() any { _, ok := As[int](n); return ok }},
			{"false", func() any { return Hold(n).TryHold(n) }},
			{"not alive", func() any { return inspect.Why(n) }},
		} {
			assert.Equal(t, c.want, outcome(c.call), "call %d on a %T", i, n)
		}
		assert.Equal(t, [2]int{1, 1}, [2]int{h.StrongCount(), other.StrongCount()})
		h.Release()
		other.Release()
	}
}

func TestAbsentNodeCountsAsNilInAContainer(t *testing.T) {
	onlyOnce(t)
	h := cactus.New(0)
	defer h.Release()
	var s container.Slice[int]
	var m container.Map[int, int]
	var keys container.WeakKeyMap[int, int]
	var values container.WeakValueMap[int, int]
	s.Append(h, h)
	m.Set(h, 0, h)
	for _, n := range []cactus.Pointer[int]{
		(*cactus.Rc[int])(nil), (*cactus.Link[int])(nil), (*cactus.Ref[int])(nil), named[int]{}, &named[int]{(*cactus.Rc[int])(nil), "x"},
	} {
		for i, call := range []func(){
			func() { s.Append(n, h) }, func() { s.Append(h, n) }, func() { s.Insert(n, 0, h) }, func() { s.Insert(h, 0, n) },
			func() { s.Set(n, 0, h) }, func() { s.Set(h, 0, n) }, func() { s.Delete(n, 0) }, func() { s.Clear(n) },
			func() { s.DeleteFunc(n, cactus.Ref[int].IsNil) }, func() { new(container.Slice[int]).Clear(n) },
			func() { m.Set(n, 0, h) }, func() { m.Set(h, 0, n) }, func() { m.Delete(n, 0) }, func() { m.Clear(n) },
			func() { keys.Set(n, h) }, func() { keys.Set(h, n) }, func() { values.Set(0, n) },
		} {
			assert.Equal(t, "ErrNil", outcome(func() any { call(); return nil }), "call %d on a %T", i, n)
		}
		_, found := keys.Get(n)
		assert.False(t, found || keys.Delete(n) || s.Index(n) >= 0)
	}
}

// A lazy has a Ref of its own, and embeds no node.
type lazy struct {
	Pointer[int]
	get func() Ref[int]
}

func (l lazy) Ref() Ref[int] { return l.get() }

func TestTargetWithARefOfItsOwnIsNotAbsent(t *testing.T) {
	h, to := New(Link[int]{}), New(1)
	defer h.Release()
	defer to.Release()
	h.Get().Set(h, lazy{get: to.Ref})
	assert.True(t, h.Get().Ref() == to.Ref())
	assert.PanicsWithValue(t, "own", func() { h.Get().Set(h, lazy{to, func() Ref[int] { panic("own") }}) })
}
