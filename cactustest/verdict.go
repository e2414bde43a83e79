package cactustest

import "errors"

var (
	errTangled = errors.New("cactustest: no verdict: the checks of two tests overlap on one goroutine, " +
		"and neither is a subtest of the other; parallel tests must each call CheckLeaks on their own goroutine")
	errUnmarked = errors.New("cactustest: no verdict: this parallel test replaced its goroutine's pprof labels, " +
		"so its values cannot be told from those of other tests; remove t.Parallel, or use CheckMain")
)

const parallelNote = "cactustest: this test overlaps with parallel tests, " +
	"so only values made by its own goroutines were checked"

// findings are what a check knows at its end, without having read a box.
type findings struct {
	own    []leak // made by the check's goroutine, or one that descends from it
	strays []leak // made by a goroutine that could be working for any test
	rivals bool   // there are others, made under an unrelated check

	crowded, tangled bool // see check
	unmarked         bool // the check's goroutine has lost its mark
}

// verdict returns a note for the log, if one is called for, and an error if the
// check fails. span is what was checked, as the report should call it.
func (f findings) verdict(span string, isParallel func() bool) (note string, err error) {
	switch {
	case f.tangled:
		return "", errTangled
	case !f.rivals && !f.crowded && len(f.own)+len(f.strays) == 0:
		return "", nil
	case !f.rivals && !isParallel():
		return "", reportAlone(span, f.own, f.strays)
	case f.unmarked && len(f.strays) > 0:
		return "", errUnmarked
	case f.rivals || f.crowded || len(f.strays) > 0:
		note = parallelNote
	}
	return note, reportParallel(span, f.own)
}
