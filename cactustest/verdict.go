package cactustest

import (
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/cactus-rc/cactus/internal/english"
)

var (
	errTangled = errors.New("cactustest: no verdict: the checks of two tests overlap on one goroutine, " +
		"and neither is a subtest of the other; parallel tests must each call CheckLeaks on their own goroutine")
	errUnmarked = errors.New("cactustest: no verdict: this parallel test replaced its goroutine's pprof labels, " +
		"so its values cannot be told from those of other tests; remove t.Parallel, or use CheckMain")
)

const parallelNote = "cactustest: this test overlaps with parallel tests, " +
	"so only values made by its own goroutines were checked"

func uncheckedNote(n int) string {
	return fmt.Sprintf("cactustest: not checked: %s from goroutines that this test did not start, "+
		"and that may belong to another test; CheckMain checks them all", english.Count(n, "live value"))
}

// The pauses of the grace double from the first to the last: half a second in all.
const (
	lastPause  = 256 * time.Millisecond
	firstPause = lastPause >> 10
)

// sleep is a variable for the sake of this package's tests.
var sleep = time.Sleep

// conclude ends c. It returns a note for the log, if one is called for, and an
// error if the check fails. span is what was checked, as the report should call it.
func conclude(c *check, workers relay, span string, isParallel func() bool) (note string, err error) {
	solo := sync.OnceValue(func() bool { return c.schedule.solo() || !isParallel() })
	f := checks.survey(c)
	workers.warn(f)
	// It polls, as a channel could not be shared with a synctest bubble's outside.
	for pause := firstPause; pause <= lastPause && f.blames(solo); pause *= 2 {
		sleep(pause)
		f = checks.survey(c)
	}
	defer checks.end(c)
	return f.verdict(span, solo)
}

// findings are what a check knows at its end, without having read a box.
type findings struct {
	own    []leak // made by the check's goroutine, or one that descends from it
	strays []leak // made by a goroutine that could be working for any test
	early  int    // strays made before the test resumed from Parallel
	rivals bool   // there are others, made under an unrelated check

	crowded, tangled bool // see check
	unmarked         bool // the check's goroutine has lost its mark
}

// blames reports whether the check would fail for a value that may yet go.
func (f findings) blames(solo func() bool) bool {
	return len(f.own) > 0 || len(f.strays) > 0 && (f.unmarked || !f.rivals && solo())
}

func (f findings) verdict(span string, solo func() bool) (note string, err error) {
	unchecked := f.early
	switch {
	case f.tangled:
		return "", errTangled
	case !f.rivals && !f.crowded && len(f.own)+len(f.strays)+f.early == 0:
		return "", nil
	case !f.rivals && solo():
		err = reportAlone(span, f.own, f.strays)
	default:
		unchecked += len(f.strays)
		err = reportParallel(span, f.own)
		if f.rivals || f.crowded {
			note = parallelNote
		}
	}
	switch {
	case f.unmarked && unchecked > 0:
		return "", errUnmarked
	case note == "" && unchecked > 0:
		note = uncheckedNote(unchecked)
	}
	return note, err
}
