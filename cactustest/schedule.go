package cactustest

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
)

// isParallel reports whether t, which is ending, or an ancestor has called
// Parallel. Package testing reveals that only by refusing Setenv.
func isParallel(t testing.TB) (refused bool) {
	defer func() { refused = strings.Contains(fmt.Sprint(recover()), "Parallel") }()
	t.Setenv("CACTUSTEST_RUNS_ALONE", "1")
	return false
}

// A schedule is a test's place among the others, which package testing keeps in
// private fields. The zero schedule is unknown: that of a test that is no
// *testing.T, or of any test once those fields have changed.
type schedule struct{ common reflect.Value }

// scheduleOf returns the schedule of t, or of the test that t wraps.
func scheduleOf(t testing.TB) schedule {
	const maxWrappers = 16 // a wrapper may point at itself
	v := reflect.ValueOf(t)
	for range maxWrappers {
		switch {
		case v.Kind() == reflect.Pointer, v.Kind() == reflect.Interface:
			v = v.Elem()
		case v.Kind() != reflect.Struct:
			return schedule{}
		case v.Type() != reflect.TypeFor[testing.T]():
			v = wrappedTest(v)
		case knowsTesting:
			return schedule{v.FieldByName("common")}
		}
	}
	return schedule{}
}

func wrappedTest(wrapper reflect.Value) reflect.Value {
	for i := range wrapper.NumField() {
		if field := wrapper.Field(i); field.Type().Implements(reflect.TypeFor[testing.TB]()) {
			return field
		}
	}
	return reflect.Value{}
}

// knowsTesting reports whether package testing has the fields that are read here.
var knowsTesting = func() bool {
	common, ok := reflect.TypeFor[testing.T]().FieldByName("common")
	has := func(name string, want reflect.Type) bool {
		field, ok := common.Type.FieldByName(name)
		return ok && field.Type == want
	}
	return ok && common.Type.Kind() == reflect.Struct &&
		has("parent", reflect.PointerTo(common.Type)) && has("barrier", reflect.TypeFor[chan bool]()) &&
		has("isParallel", reflect.TypeFor[bool]()) && has("sub", reflect.TypeFor[[]*testing.T]())
}()

func (s schedule) known() bool      { return s.common.IsValid() }
func (s schedule) parent() schedule { return schedule{s.common.FieldByName("parent").Elem()} }

// paused reports whether the test, which is ending, has itself called Parallel.
func (s schedule) paused() bool { return s.known() && s.common.FieldByName("isParallel").Bool() }

// solo reports whether the test, which is ending, is known to have had no other
// beside it: neither it nor an ancestor has a parallel sibling to run with.
func (s schedule) solo() bool {
	for level := s; level.known(); level = level.parent() {
		// The list is complete before any test on it resumes.
		if level.paused() && level.parent().common.FieldByName("sub").Len() > 1 {
			return false
		}
	}
	return s.known()
}

// A barrier is closed when a test's function has returned, and its parallel
// subtests may resume. A nil one never is.
type barrier chan bool

// barrier returns what the test waits for if it calls Parallel.
func (s schedule) barrier() barrier {
	if !s.known() || !s.parent().known() {
		return nil
	}
	return *(*chan bool)(s.parent().common.FieldByName("barrier").Addr().UnsafePointer())
}

func (b barrier) lifted() bool {
	select {
	case <-b: // nothing is ever sent
		return true
	default:
		return false
	}
}
