package inspect

import (
	"fmt"
	"log"
	"reflect"
	"runtime"
	"strings"
	"sync"

	"github.com/cactus-rc/cactus/internal/track"
)

// A Leak is a value that the Go collector has freed although it was never dropped.
// With the build tag cactusdebug, it is a handle that was never released.
type Leak struct {
	// Type is the type of the value. For an arc.Count[T] it is T.
	Type reflect.Type
	// Stack is where the value was made or, for a handle, where that was made. It
	// starts at the caller of the library, and is for [runtime.CallersFrames].
	Stack []uintptr

	owned bool
}

// String returns the type, and below it the stack as a panic would print it. When an
// owner leaks, so does all that it links to. So String says that a release is missing
// only of a value that has never lived by links alone.
func (l Leak) String() string {
	var text strings.Builder
	if l.owned {
		fmt.Fprintf(&text, "cactus: leak: a value of type %v was never dropped, perhaps only because an owner has leaked; made at:", l.Type)
	} else {
		fmt.Fprintf(&text, "cactus: leak: a handle or reference to a value of type %v was never released; made at:", l.Type)
	}
	frames := runtime.CallersFrames(l.Stack)
	for more := len(l.Stack) > 0; more; {
		var f runtime.Frame
		if f, more = frames.Next(); !strings.HasPrefix(f.Function, "runtime.") {
			fmt.Fprintf(&text, "\n%s\n\t%s:%d", f.Function, f.File, f.Line)
		}
	}
	return text.String()
}

// ReportLeaks finds leaks in a running program. It samples one new value in oneIn,
// drawn at random, of package cactus or arc or with an arc.Count. If the Go collector
// frees a sampled value that has not been dropped, nothing could have dropped it any
// more, and ReportLeaks calls report, once. It never reports a value that is in use
// or has been dropped or unwrapped, keeps no value alive, and runs no Drop.
//
// report runs on a goroutine of its own, some time after a garbage collection. If it
// blocks, only the later reports wait. A nil report writes each distinct stack once
// with [log.Print].
//
// stop runs a collection, so that what has leaked already is reported, and then waits
// for the reports for about a second at most. So report may call it. A call of report that has
// begun may outlast stop; no other follows it.
//
// Called inside a testing/synctest bubble, ReportLeaks runs report in that bubble, at stop
// or when the bubble's clock moves on.
//
// ReportLeaks cannot see a leaked value that something still points at: a map, a
// goroutine such as its own from arc.Go, a Weak or Ref, a Registry or Group, a finalizer that has
// yet to run, or a live value that it links to, unless that was sealed first (see arc.Seal). Until stop,
// that includes whatever report leads to. A leak check of package cactustest
// points at every value that it checks.
//
// With the build tag cactusdebug, ReportLeaks samples one new handle in oneIn, and
// reports each that is freed without having been released. So it also finds a
// forgotten Clone of a value that lives on. A value with a Count is sampled as ever.
//
// ReportLeaks panics if oneIn is less than 1.
func ReportLeaks(oneIn int, report func(Leak)) (stop func()) {
	if oneIn < 1 {
		panic(fmt.Errorf("cactus: ReportLeaks: oneIn is %d, and must be at least 1", oneIn))
	}
	if report == nil {
		report = logOnce()
	}
	return track.Sample(oneIn, func(l track.Loss) { report(Leak{l.Type, l.Stack, l.Owned}) })
}

// logOnce returns a report that logs each distinct leak once.
func logOnce() func(Leak) {
	var logged sync.Map
	return func(l Leak) {
		text := l.String()
		if _, again := logged.LoadOrStore(text, nil); !again {
			log.Print(text)
		}
	}
}
