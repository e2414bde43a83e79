package flow

import (
	"cmp"
	"go/ast"
	"go/types"
	"maps"
	"slices"
	"strings"
)

const (
	maxStates  = 96            // the paths that are followed at once
	maxHistory = 4 * maxStates // the paths that may come to the top of one loop
)

type status uint8

const (
	borrowed status = iota // something else must release it
	movedOut               // it was taken out of a field, element or channel: no duty here, but the caller's if returned
	owned                  // this function must release it or hand it on
	handedOn               // something else may now hold it too
	ended                  // it has been released
	vacant                 // it stands for a new wrapper that holds nothing yet
)

// A handle stands for one count on a box. Its copies share a *handle.
type handle struct {
	status    status
	origin    ast.Expr // the call that made it, or the expression that it was loaded from
	param     int      // one more than the index of the parameter that it came in by
	end       ast.Node // what released it, or will
	source    string   // the key of what it was cloned or downgraded from
	guard     string   // the key of the ok or err that came with it
	nonNil    bool
	shared    bool   // its value may outlive it
	excused   bool   // it is owned, but losing it is no finding
	discarded bool   // it was assigned to _
	maker     string // the constructor of its box, if it is the first handle to that
	proven    bool   // the library made it, and it has been in no variable that other code can reach
	sole      bool   // it is new, and has no Ref or Weak through which to make another
	pointer   term   // the last variable to get a pointer to its value
	home      home
	keptAt    ast.Expr // where it was last put in a field
	lentAt    ast.Expr // where another goroutine got it, if this one has not waited since

	wrapped    bool // it is in a wrapper
	loose      bool // code out of sight may have emptied the wrapper
	mayBeEmpty bool // the wrapper's constructor returns an empty one on some path
	closed     bool // it ended by way of the wrapper
}

// A place is a variable, or a field or element that is reached from one.
type place struct {
	root  *types.Var // the last to be declared of the variables in key
	key   string
	local bool // it is a variable of the function being walked
}

// A reach says what code out of the walker's sight may do to a variable.
type reach uint8

const (
	unreached      reach = iota
	releasedAtExit       // a deferred closure may release it
	readAnyTime
	releasedAnyTime
	assignedAnyTime
)

// A slot is what a place holds.
type slot struct {
	place
	handle    *handle       // nil if the place is empty
	emptiedBy *ast.CallExpr // the Release or Take that emptied it
	deferred  *ast.CallExpr // its deferred Release
	awaited   bool          // a later defer may wait for other goroutines
	reach     reach
}

// A state is what is known on some paths to a point in a function.
type state struct {
	slots    []*slot // sorted by key
	facts    map[string]fact
	jump     *ast.BranchStmt // the jump that the paths are in the middle of
	released uint64          // a bit for each parameter that has been released
}

func (st *state) clone() *state {
	c := *st
	c.facts = maps.Clone(st.facts)
	c.slots = make([]*slot, len(st.slots))
	for i, s := range st.slots {
		dup := *s
		c.slots[i] = &dup
		if first := st.firstHolder(s.handle); first >= 0 && first < i {
			dup.handle = c.slots[first].handle
		} else if s.handle != nil {
			h := *s.handle
			dup.handle = &h
		}
	}
	return &c
}

// firstHolder returns the index of the first slot that holds h, or else -1.
func (st *state) firstHolder(h *handle) int {
	if h == nil {
		return -1
	}
	return slices.IndexFunc(st.slots, func(s *slot) bool { return s.handle == h })
}

// isLost reports whether h must be released and nothing holds it.
func (st *state) isLost(h *handle) bool {
	return h != nil && h.status == owned && !h.excused && st.firstHolder(h) < 0
}

func (st *state) search(key string) (int, bool) {
	return slices.BinarySearchFunc(st.slots, key, func(s *slot, key string) int { return cmp.Compare(s.key, key) })
}

// find returns the slot with key, or else nil.
func (st *state) find(key string) *slot {
	if i, ok := st.search(key); ok {
		return st.slots[i]
	}
	return nil
}

// slot returns p's slot, and adds an empty one if there is none.
func (st *state) slot(p place) *slot {
	i, ok := st.search(p.key)
	if !ok {
		st.slots = slices.Insert(st.slots, i, &slot{place: p})
	}
	return st.slots[i]
}

// extract takes out of list the elements that match, and returns them.
func extract[T any](list *[]T, match func(T) bool) (taken []T) {
	*list = slices.DeleteFunc(*list, func(x T) bool {
		if !match(x) {
			return false
		}
		taken = append(taken, x)
		return true
	})
	return taken
}

// forget drops all that was known through the expression with key.
func (st *state) forget(key string) {
	if key == "" {
		return
	}
	for _, s := range st.slots {
		if s.handle != nil && s.handle.pointer.key == key {
			s.handle.pointer = term{}
		}
	}
	maps.DeleteFunc(st.facts, func(k string, _ fact) bool { return strings.Contains(k, key) })
	extract(&st.slots, func(s *slot) bool { return !s.local && strings.Contains(s.key, key) })
}

// forgetMemory drops what was known about the places that other code can write.
func (st *state) forgetMemory() { extract(&st.slots, func(s *slot) bool { return !s.local }) }

// sameHandles reports whether two states differ in their facts at most.
func sameHandles(a, b *state) bool {
	if a.jump != b.jump || a.released != b.released || len(a.slots) != len(b.slots) {
		return false
	}
	for i := range a.slots {
		x, y := *a.slots[i], *b.slots[i]
		if a.firstHolder(x.handle) != b.firstHolder(y.handle) || x.handle != nil && *x.handle != *y.handle {
			return false
		}
		if x.handle, y.handle = nil, nil; x != y {
			return false
		}
	}
	return true
}

// unshared counts, up to two, the facts of a that b lacks or denies, and returns the key of one.
func unshared(a, b *state) (n int, key string) {
	for k, f := range a.facts {
		if b.facts[k] != f {
			n, key = n+1, k
		}
		if n == 2 {
			break
		}
	}
	return n, key
}

// covers reports whether all that can follow b can follow a.
func covers(a, b *state) bool {
	n, _ := unshared(a, b)
	return n == 0 && sameHandles(a, b)
}

// join returns the union of sets of states, as few as describe the same paths.
func join(sets ...[]*state) []*state {
	var all []*state
	for _, st := range slices.Concat(sets...) {
		all = add(all, st)
	}
	return all[:min(len(all), maxStates)]
}

func add(set []*state, st *state) []*state {
	for i, other := range set {
		n, key := unshared(other, st)
		if n == 0 && sameHandles(other, st) {
			return set
		}
		// Two paths that differ only in the answer to one condition are one path that has not asked.
		if _, asked := st.facts[key]; n == 1 && asked && len(other.facts) == len(st.facts) && sameHandles(other, st) {
			delete(st.facts, key)
			return add(slices.Delete(set, i, i+1), st)
		}
	}
	return append(slices.DeleteFunc(set, func(other *state) bool { return covers(st, other) }), st)
}

func cloneAll(states []*state) []*state {
	clones := make([]*state, len(states))
	for i, st := range states {
		clones[i] = st.clone()
	}
	return clones
}

// A history holds the states that have come to a point that a path can return to.
type history []*state

// fresh records states, and returns those that say something new.
func (h *history) fresh(states []*state) (news []*state) {
	for _, st := range states {
		if len(*h) < maxHistory && !slices.ContainsFunc(*h, func(old *state) bool { return covers(old, st) }) {
			*h = append(*h, st.clone())
			news = append(news, st)
		}
	}
	return news
}
