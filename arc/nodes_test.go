package arc_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/container"
	"github.com/cactus-rc/cactus/inspect"
	"github.com/cactus-rc/cactus/internal/misuse"
)

type specimen struct {
	_    string // so that refs is not at the start
	refs arc.Count[specimen]
}

// A subject is a node of any kind.
type subject = arc.Pointer[*specimen]

type nodeState int

const (
	isNil nodeState = iota
	isAlive
	isSealed
	isDying
	isDead
)

// A situation calls use once, with a node in some state.
type situation struct {
	name  string
	state nodeState
	stage func(use func(subject))
}

func situations() []situation {
	just := func(name string, state nodeState, n subject) situation {
		return situation{name, state, func(use func(subject)) { use(n) }}
	}
	all := []situation{
		just("nil interface", isNil, nil),
		just("nil Arc", isNil, arc.Arc[*specimen]{}),
		just("nil Ref", isNil, arc.Ref[*specimen]{}),
		just("empty Link", isNil, new(arc.Link[*specimen])),
		just("nil *Link", isNil, (*arc.Link[*specimen])(nil)),
		just("nil *Arc", isNil, (*arc.Arc[*specimen])(nil)),
		just("nil *Ref", isNil, (*arc.Ref[*specimen])(nil)),
		just("nil *Count", isNil, (*arc.Count[specimen])(nil)),
		just("Count before Init", isDead, &new(specimen).refs),
		just("Ref of a Count before Init", isDead, new(specimen).refs.Ref()),
	}
	all = slices.Concat(all, countSituations(), boxSituations())
	for _, s := range all {
		for name, wrap := range wrappers {
			all = append(all, situation{s.name + ", " + name, s.state, func(use func(subject)) {
				s.stage(func(n subject) { use(wrap(n)) })
			}})
		}
	}
	return all
}

type named struct {
	subject
	name string
}

var wrappers = map[string]func(subject) subject{
	"in a struct":      func(n subject) subject { return named{n, "x"} },
	"behind a pointer": func(n subject) subject { return &named{n, "x"} },
	"embedded": func(n subject) subject {
		switch n := n.(type) {
		case *arc.Count[specimen]:
			return struct{ *arc.Count[specimen] }{n}
		case *arc.Link[*specimen]:
			return struct{ *arc.Link[*specimen] }{n}
		case *arc.Arc[*specimen]:
			return struct{ *arc.Arc[*specimen] }{n}
		case arc.Arc[*specimen]:
			return &struct{ arc.Arc[*specimen] }{n}
		}
		return struct{ subject }{n}
	},
}

func countSituations() (all []situation) {
	for _, boxed := range []bool{false, true} {
		add := func(name string, state nodeState, before, inClose, after func(*specimen, func(subject))) {
			all = append(all, situation{fmt.Sprintf("Count %s, boxed %v", name, boxed), state, func(use func(subject)) {
				s := new(specimen)
				s.refs.Init(s, func(s *specimen) error { inClose(s, use); return nil })
				if boxed {
					s.refs.Ref()
				}
				before(s, use)
				s.refs.Release()
				after(s, use)
			}})
		}
		skip := func(*specimen, func(subject)) {}
		here := func(s *specimen, use func(subject)) { use(&s.refs) }
		add("in use", isAlive, here, skip, skip)
		add("sealed", isSealed, func(s *specimen, use func(subject)) { arc.Seal(&s.refs); here(s, use) }, skip, skip)
		add("in close", map[bool]nodeState{false: isDead, true: isDying}[boxed], skip, here, skip)
		add("closed", isDead, skip, skip, here)
		add("cleared", isDead, skip, func(s *specimen, _ func(subject)) { *s = specimen{} }, here)
	}
	return all
}

func boxSituations() (all []situation) {
	// Each kind gives a node for r's value, and a function that ends what it holds.
	for kind, nodeOf := range map[string]func(r arc.Ref[*specimen]) (subject, func()){
		"Arc": func(r arc.Ref[*specimen]) (subject, func()) { h := r.Clone(); return h, h.Release },
		"Ref": func(r arc.Ref[*specimen]) (subject, func()) { return r, func() {} },
		"Link": func(r arc.Ref[*specimen]) (subject, func()) {
			owner, l := arc.New(0), new(arc.Link[*specimen])
			l.Set(owner, r)
			return l, owner.Release
		},
	} {
		for _, state := range []nodeState{isAlive, isSealed, isDying, isDead} {
			all = append(all, situation{fmt.Sprintf("%s in state %d", kind, state), state, func(use func(subject)) {
				var n subject
				var end func()
				var self arc.Ref[*specimen]
				h := arc.NewWithDrop(new(specimen), func(*specimen) {
					if state >= isDying {
						n, end = nodeOf(self)
					}
					if state == isDying {
						use(n)
					}
				})
				self = h.Ref()
				if state == isSealed {
					arc.Seal(h)
				}
				if state < isDying {
					n, end = nodeOf(self)
					use(n)
				}
				h.Release()
				if state == isDead {
					use(n)
				}
				end()
			}})
		}
	}
	return all
}

// outcomeOf returns the result of f as text, or the cause of its panic.
func outcomeOf(f func() any) (outcome string) {
	defer func() {
		r := recover()
		if r == nil {
			return
		}
		outcome = fmt.Sprint("panic: ", r)
		for name, cause := range map[string]error{
			"ErrNil": cactus.ErrNil, "ErrDropped": cactus.ErrDropped, "ErrSealed": cactus.ErrSealed, "ErrCrossed": misuse.ErrCrossed,
		} {
			if err, _ := r.(error); errors.Is(err, cause) {
				outcome = name
			}
		}
	}()
	return fmt.Sprint(f())
}

// A nodeCall is given a node, and a live value that has nothing to do with it.
type nodeCall struct {
	name string
	want string // the outcome in each nodeState; after a bar, that for a Count if it differs
	call func(n subject, other arc.Arc[*specimen]) any
}

const done = "done"

var nodeCalls = []nodeCall{
	{"Adopt by it", "ErrNil done ErrSealed done ErrDropped", func(n subject, other arc.Arc[*specimen]) any {
		arc.Adopt(n, other)
		return done
	}},
	{"Adopt of it", "ErrNil done done done ErrDropped", func(n subject, other arc.Arc[*specimen]) any {
		arc.Adopt(other, n)
		return done
	}},
	{"Adopt of itself", "ErrNil done ErrSealed done ErrDropped", func(n subject, _ arc.Arc[*specimen]) any {
		arc.Adopt(n, n)
		return done
	}},
	{"Unadopt by it", "false false ErrSealed false false", func(n subject, other arc.Arc[*specimen]) any {
		return arc.Unadopt(n, other)
	}},
	{"Unadopt of it", "false false false false false", func(n subject, other arc.Arc[*specimen]) any {
		arc.Adopt(other, other)
		return arc.Unadopt(other, n)
	}},
	{"Set by it", "ErrNil false ErrSealed false ErrDropped", func(n subject, other arc.Arc[*specimen]) any {
		var l arc.Link[*specimen]
		l.Set(n, other)
		return l.IsNil()
	}},
	{"Set to nil by it", "ErrNil true ErrSealed true true", func(n subject, _ arc.Arc[*specimen]) any {
		var l arc.Link[*specimen]
		l.Set(n, nil)
		return l.IsNil()
	}},
	{"Set to it", "true false false false ErrDropped", func(n subject, other arc.Arc[*specimen]) any {
		var l arc.Link[*specimen]
		l.Set(other, other)
		l.Set(other, n)
		return l.IsNil()
	}},
	{"Seal", "ErrNil done done done ErrDropped", func(n subject, _ arc.Arc[*specimen]) any {
		arc.Seal(n)
		return done
	}},
	{"View", "ErrNil 7 7 7 ErrDropped", func(n subject, _ arc.Arc[*specimen]) any {
		view := arc.View(n, 7)
		defer view.Release()
		return view.Value()
	}},
	{"As", "false/false true/true true/true true/false true/false", func(n subject, _ arc.Arc[*specimen]) any {
		r, ok := arc.As[*specimen](n)
		return fmt.Sprint(ok, "/", r.Alive())
	}},
	{"Cell.Store", "true false false true ErrDropped", func(n subject, _ arc.Arc[*specimen]) any {
		var c arc.Cell[*specimen]
		c.Store(n)
		old := c.Swap(nil)
		defer old.Release()
		return old.IsNil()
	}},
	{"Cell.Swap", "true true true true ErrDropped", func(n subject, _ arc.Arc[*specimen]) any {
		var c arc.Cell[*specimen]
		defer c.Store(nil)
		return c.Swap(n).IsNil()
	}},
	{"Cell.CompareAndSwap from it", "true false false false false", func(n subject, _ arc.Arc[*specimen]) any {
		return new(arc.Cell[*specimen]).CompareAndSwap(n, nil)
	}},
	{"Cell.CompareAndSwap to it", "true true true true ErrDropped", func(n subject, _ arc.Arc[*specimen]) any {
		var c arc.Cell[*specimen]
		defer c.Store(nil)
		return c.CompareAndSwap(nil, n)
	}},
	{"Hold", "0 1 1 0|ErrDropped ErrDropped", func(n subject, _ arc.Arc[*specimen]) any {
		r, _ := arc.As[*specimen](n)
		before := r.StrongCount()
		defer arc.Hold(n).Release()
		return r.StrongCount() - before
	}},
	{"TryHold", "false true true false false", func(n subject, _ arc.Arc[*specimen]) any {
		var s arc.Scope
		defer s.Release()
		return s.TryHold(n)
	}},
	{"CompareAndForget", "false false false false false", func(n subject, other arc.Arc[*specimen]) any {
		var r arc.Registry[int, *specimen]
		h, _ := r.Get(context.Background(), 0, func() (arc.Arc[*specimen], error) { return other.Clone(), nil })
		defer h.Release()
		return r.CompareAndForget(0, n)
	}},
	{"Group.Add", "ErrDropped done done ErrDropped ErrDropped", func(n subject, _ arc.Arc[*specimen]) any {
		defer func() {
			if err, _ := recover().(error); errors.Is(err, cactus.ErrDropped) {
				panic(cactus.ErrDropped) // that for nil is also ErrNil
			} else if err != nil {
				panic(err)
			}
		}()
		new(arc.Group).Add(n)
		return done
	}},
	{"Ref.TryClone", "false true true false false", func(n subject, _ arc.Arc[*specimen]) any {
		r, _ := arc.As[*specimen](n)
		h, ok := r.TryClone()
		defer h.Release()
		return ok
	}},
	{"Append by it", "ErrNil 1 ErrSealed 1 ErrDropped", func(n subject, other arc.Arc[*specimen]) any {
		var s arc.Slice[*specimen]
		s.Append(n, other)
		return s.Len()
	}},
	{"Append and Remove of it", "ErrNil true true true ErrDropped", func(n subject, other arc.Arc[*specimen]) any {
		var s arc.Slice[*specimen]
		s.Append(other, n)
		return s.Remove(other, n)
	}},
	{"Remove of it", "false false false false false", func(n subject, other arc.Arc[*specimen]) any {
		var s arc.Slice[*specimen]
		s.Append(other, other)
		return s.Remove(other, n)
	}},
	{"PopFront by it", "ErrNil false ErrSealed false false", func(n subject, _ arc.Arc[*specimen]) any {
		_, ok := new(arc.Slice[int]).PopFront(n)
		return ok
	}},
	{"Replace by it", "ErrNil 2 ErrSealed 2 ErrDropped", func(n subject, other arc.Arc[*specimen]) any {
		var s arc.Slice[*specimen]
		s.Replace(n, other.Ref(), other.Ref())
		return s.Len()
	}},
	{"Replace with nothing by it", "ErrNil 0 ErrSealed 0 0", func(n subject, _ arc.Arc[*specimen]) any {
		var m arc.Map[int, int]
		m.Replace(n, nil)
		return m.Len()
	}},
	{"Replace with it", "ErrNil 2 2 2 ErrDropped", func(n subject, other arc.Arc[*specimen]) any {
		var m arc.Map[int, *specimen]
		r, _ := arc.As[*specimen](n)
		m.Replace(other, map[int]arc.Ref[*specimen]{0: other.Ref(), 1: r})
		return m.Len()
	}},
	{"Store and Load of it", "ErrNil true true false ErrDropped", func(n subject, other arc.Arc[*specimen]) any {
		var m arc.Map[int, *specimen]
		m.Store(other, 0, n)
		h, ok := m.Load(0)
		defer h.Release()
		return ok
	}},
	{"Delete by it", "ErrNil false ErrSealed false false", func(n subject, _ arc.Arc[*specimen]) any {
		return new(arc.Map[int, int]).Delete(n, 0)
	}},
	{"Ref twice", "true true true true true", func(n subject, _ arc.Arc[*specimen]) any {
		first, _ := arc.As[*specimen](n)
		second, _ := arc.As[*specimen](n)
		return first == second
	}},
	{"Why", "0 1 1 0 0", func(n subject, _ arc.Arc[*specimen]) any { return len(inspect.Why(n).Values) }},
	{"WriteDOT", "false true true true true", func(n subject, _ arc.Arc[*specimen]) any {
		var dot strings.Builder
		return inspect.WriteDOT(&dot, n) == nil && strings.Contains(dot.String(), "specimen")
	}},
}

func TestEachCallOnEachNodeInEachState(t *testing.T) {
	for _, s := range situations() {
		for _, c := range nodeCalls {
			var got []string
			want, ofCount, differs := strings.Cut(strings.Fields(c.want)[s.state], "|")
			s.stage(func(n subject) {
				if strings.HasPrefix(s.name, "Count") && differs {
					want = ofCount
				}
				other := arc.New(new(specimen))
				defer other.Release()
				got = append(got, outcomeOf(func() any { return c.call(n, other) }))
			})
			assert.Equal(t, []string{want}, got, "%s: %s", c.name, s.name)
		}
	}
}

func TestPackageCactusRefusesEachNodeInEachState(t *testing.T) {
	rc := cactus.New(0)
	defer rc.Release()
	for name, call := range map[string]func(n cactus.Node){
		"Adopt by it":  func(n cactus.Node) { cactus.Adopt(n, rc) },
		"Adopt of it":  func(n cactus.Node) { cactus.Adopt(rc, n) },
		"Unadopt":      func(n cactus.Node) { cactus.Unadopt(n, rc) },
		"Set":          func(n cactus.Node) { new(cactus.Link[int]).Set(n, rc) },
		"View":         func(n cactus.Node) { cactus.View(n, 0) },
		"Slice.Append": func(n cactus.Node) { new(container.Slice[int]).Append(n, rc) },
		"Map.Set":      func(n cactus.Node) { new(container.Map[int, int]).Set(n, 0, rc) },
	} {
		for _, s := range situations() {
			s.stage(func(n subject) {
				got := outcomeOf(func() any { call(n); return done })
				if s.state != isNil || got == "ErrCrossed" { // a nil pointer does not show its package
					assert.Equal(t, "ErrCrossed", got, "%s: %s", name, s.name)
				} else {
					assert.Equal(t, outcomeOf(func() any { call(nil); return done }), got, "%s: %s", name, s.name)
				}
				_, ok := cactus.As[*specimen](n)
				assert.False(t, ok, s.name)
			})
		}
	}
}

// A buffer keeps the API of its hand-written count, whose Ref hides that of the Count.
type buffer struct{ arc.Count[buffer] }

func (b *buffer) Ref() { b.Retain() }

func TestCountWhoseValueHasARefOfItsOwn(t *testing.T) {
	b, unused := new(buffer), new(buffer)
	b.Init(b, nil)
	b.Ref()
	assert.Contains(t, inspect.Why(b).String(), "arc_test.buffer is held by 2 references")
	b.Release()
	b.Release()
	for _, n := range []*buffer{b, unused, nil} {
		assert.Equal(t, "not alive", inspect.Why(n).String())
	}
}

func TestCountWithoutAValueHasOneRef(t *testing.T) {
	a, b := new(specimen), new(specimen)
	unused := a.refs.Ref()
	runtime.GC()
	assert.True(t, unused == a.refs.Ref() && unused != b.refs.Ref())
	a.refs.Init(a, nil)
	defer a.refs.Release()
	assert.True(t, a.refs.Ref().Alive() && !unused.Alive())
}
