package graph

// This file lets the tests of other packages count steps, and make lanes in small graphs.

// steps is nil except during CountSteps.
var steps *int

func countSteps(n int) {
	if steps != nil {
		*steps += n
	}
}

// CountSteps returns the work that f caused in searches, table lookups and the
// link-cut tree, so that tests can guard its growth without a clock. No other
// goroutine may use a graph meanwhile.
func CountSteps(f func()) (n int) {
	steps = &n
	defer func() { steps = nil }()
	f()
	return n
}

// SetMinLane makes searches record paths of n vertices as lanes, until restore is
// called. No other goroutine may use a graph during either call.
func SetMinLane(n int) (restore func()) {
	old := minLane
	minLane = n
	return func() { minLane = old }
}

// InLane reports whether v, which may be nil, is in a lane.
func (v *Vertex) InLane() bool { return v != nil && v.is(inLane) }
