package track

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
)

// A Site is a call from a user's code into the library. It is cheap to record,
// and is turned into a [Place] only when printed.
type Site [siteFrames]uintptr

// Here returns the site of the call that is under way.
func Here() (s Site) {
	runtime.Callers(2, s[:])
	return s
}

// Depth returns the number of frames from the caller of [Here] up to the user's.
func (s Site) Depth() int {
	_, depth := findUser(s.recorded())
	return depth
}

// Place returns the user's line.
func (s Site) Place() Place {
	f, _ := findUser(s.written())
	return Place{f.File, f.Line}
}

func (s Site) String() string { return s.Place().String() }

// Callers returns the user's lines that led to s.Place(), the innermost first.
// A line that calls itself is there once.
func (s Site) Callers() (callers []Place) {
	_, depth := findUser(s.written())
	for i, f := range s.written() {
		if i > depth && !isPlumbing(f) && !isTesting(f) {
			callers = append(callers, Place{f.File, f.Line})
		}
	}
	return slices.Compact(callers)
}

// IsView reports whether the call is one of View.
func (s Site) IsView() bool {
	name, _ := s.call()
	return name == "View"
}

// call returns the library's function that the user called, as "New" or
// "Cell.Store", or "" if the stack does not show it. If unwinding, a panic or
// runtime.Goexit ran the call, and s.Place() is where that began.
func (s Site) call() (name string, unwinding bool) {
	for _, f := range s.written() {
		if f.Function == "runtime.gopanic" || f.Function == "runtime.Goexit" {
			return name, true
		}
		if !isPlumbing(f) {
			break
		}
		name = cmp.Or(exportedName(f), name)
	}
	return name, false
}

// A Place is a line of source. The zero Place is unknown.
type Place struct {
	File string
	Line int
}

// Compare orders places by file, and then by line.
func (p Place) Compare(q Place) int {
	return cmp.Or(cmp.Compare(p.File, q.File), cmp.Compare(p.Line, q.Line))
}

// String returns "file:line".
func (p Place) String() string {
	if p.File == "" {
		return "an unknown place"
	}
	return fmt.Sprintf("%s:%d", p.File, p.Line)
}
