package graph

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
