package scope

import (
	"reflect"
	"sync"

	"github.com/cactus-rc/cactus/internal/asan"
	"github.com/cactus-rc/cactus/internal/track"
)

// The handles that a call ends may be stored in a value that one of them keeps alive.
// That value is then zeroed in the middle of the call, or goes to its next user through
// a pool. So the call first takes the handles out.

// An Ending has the handles that have been taken out of a Stack. Its methods are given
// that Stack, which a pointer in a field would move to the heap.
type Ending struct {
	taken Stack // those that have ended stay above its len, up to top
	top   int
	// Lost says that the Stack may have a new user, whose handles must be left alone.
	// Until then, what appears in it is a destructor's, and ends with the rest.
	Lost bool
}

// Start takes the handles of s, and its memory.
func (e *Ending) Start(s *Stack) {
	for i := range min(s.len, inline) {
		from, to := &s.first[i], &e.taken.first[i]
		to.Box, to.Slot = from.Box, from.Slot // a wider load would stall on the stores of Push
		*from = Handle{}
	}
	e.taken.rest, s.rest = s.rest, nil
	e.taken.len, e.top, s.len = s.len, s.len, 0
}

// More reports whether a handle is left.
func (e *Ending) More(s *Stack) bool {
	// s may have been dropped, even on another goroutine, so this is only a hint.
	if !e.Lost && asan.Peek(&s.len) > 0 {
		e.takeLate(s)
	}
	return e.taken.len > 0
}

// Len returns the number of handles that are left, not counting any that More would find.
func (e *Ending) Len() int { return e.taken.len }

// Top returns the newest handle.
func (e *Ending) Top() *Handle { return e.taken.at(e.taken.len - 1) }

// Next returns the newest handle, which the caller must end.
func (e *Ending) Next() *Handle {
	e.taken.len--
	return e.taken.at(e.taken.len)
}

// takeLate takes what has been added to s, unless s may be part of a value that has gone.
func (e *Ending) takeLate(s *Stack) {
	for i := e.taken.len; i < e.top; i++ {
		if t := track.BoxType(e.taken.at(i).Box); t.Kind() == reflect.Interface || hasPart(t, reflect.TypeFor[Stack]()) {
			e.Lost = true
			return
		}
	}
	for i := range s.len {
		e.taken.Push(s.at(i).Box, s.at(i).Slot)
	}
	e.top, *s = e.taken.len, Stack{}
}

// TakeIfInside returns hs. But if hs may be a field of one of its own values, of type t,
// it moves the handles to the end of room, and returns that.
func TakeIfInside[H any](hs, room []H, t reflect.Type) []H {
	if len(hs) < 2 || !hasSliceOf(t, reflect.TypeFor[[]H]()) {
		return hs
	}
	room = append(room, hs...)
	clear(hs)
	return room
}

var knownSlices sync.Map // from the type of a slice of handles to the result of hasSliceOf

func hasSliceOf(t, handles reflect.Type) bool {
	found, ok := knownSlices.Load(handles)
	if !ok {
		found = hasPart(t, handles)
		knownSlices.Store(handles, found)
	}
	return found.(bool)
}

// hasPart reports whether a t, or what it points at, has a field of type part at some
// depth. An array counts as a slice too.
func hasPart(t, part reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	for todo := []reflect.Type{t}; len(todo) > 0; todo = todo[1:] {
		switch t = todo[0]; {
		case t.AssignableTo(part), t.Kind() == reflect.Array && reflect.SliceOf(t.Elem()) == part:
			return true
		case t.Kind() == reflect.Array:
			todo = append(todo, t.Elem())
		case t.Kind() == reflect.Struct:
			for i := range t.NumField() {
				todo = append(todo, t.Field(i).Type)
			}
		}
	}
	return false
}
