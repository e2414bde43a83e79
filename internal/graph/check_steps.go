package graph

import "math"

// This file lets the tests of other packages count steps, and make lanes and knots in small graphs.

func override[T any](variable *T, value T) (restore func()) {
	old := *variable
	*variable = value
	return func() { *variable = old }
}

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
	defer override(&steps, &n)()
	f()
	return n
}

// SetMinLane makes searches record paths of n vertices as lanes, until restore is
// called. No other goroutine may use a graph during either call.
func SetMinLane(n int) (restore func()) { return override(&minLane, n) }

// InLane reports whether v, which may be nil, is in a lane.
func (v *Vertex) InLane() bool { return v != nil && v.is(inLane) }

// TieAtOnce makes every search pay rent and start a knot, until restore is called, on the
// terms of SetMinLane. The lower rate is so low that knots also fail to grow.
func TieAtOnce() (restore func()) { return override(&rentBudget, 0) }

// TieAsUsual is like TieAtOnce, and undoes it for a test that counts steps.
func TieAsUsual() (restore func()) { return override(&rentBudget, usualRentBudget) }

// TieNever is like TieAtOnce, and lets no search pay.
func TieNever() (restore func()) { return override(&rentBudget, math.MaxInt) }

// KnotSize returns the number of members of v's knot, or 0. v may be nil.
func (v *Vertex) KnotSize() int {
	if v == nil || !v.is(knotted) {
		return 0
	}
	return v.knot().size
}

// knots is nil except during CountKnots.
var knots *int

func countKnot() {
	if knots != nil {
		*knots++
	}
}

// CountKnots returns the knots that f has started, and the annexes that it has made for rent,
// on the terms of CountSteps.
func CountKnots(f func()) (n int) {
	defer override(&knots, &n)()
	f()
	return n
}
