package arc_test

import (
	"context"
	"errors"
	"fmt"
	"reflect"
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
		just("nil *Count", isNil, (*arc.Count[specimen])(nil)),
		just("Count before Init", isDead, &new(specimen).refs),
		just("Ref of a Count before Init", isDead, new(specimen).refs.Ref()),
	}
	return append(append(all, countSituations()...), boxSituations()...)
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
	{"Cell.Store", "true false false false ErrDropped", func(n subject, _ arc.Arc[*specimen]) any {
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
				if _, isCount := n.(*arc.Count[specimen]); isCount && differs {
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
				if v := reflect.ValueOf(n); n == nil || v.Kind() == reflect.Pointer && v.IsNil() {
					return // package cactus does not look for nil pointers, not even for a nil *Rc
				}
				assert.Equal(t, "ErrCrossed", outcomeOf(func() any { call(n); return done }), "%s: %s", name, s.name)
				_, ok := cactus.As[*specimen](n)
				assert.False(t, ok, s.name)
			})
		}
	}
}
