// Package cactustest fails tests that leak cactus values.
//
// Call [CheckLeaks] at the start of a test, or [CheckMain] in TestMain. Both
// work under a plain "go test", and report the type of each leaked value and
// the line that made it. With -tags cactusdebug they also name the New, Clone
// or Upgrade of each handle that was never released.
package cactustest

import (
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
)

// CheckLeaks fails t if a value made during the test is alive at its end.
//
// Call it first: the check then runs after the test's deferred calls, its
// subtests and its other Cleanup functions. The test must wait for those of its
// goroutines that use handles. A subtest may have a check of its own. Values
// made before the call are not checked, and neither are weak handles.
//
// A test that runs alone answers for the values that any goroutine makes. A
// parallel test, or a subtest of one, answers only for its own goroutine and
// those that descend from it, and logs a line if it overlapped with others. Its
// report gives types and lines but not owners, since another test may be using
// the same graph.
//
// CheckLeaks follows goroutines by a pprof label, which replaces their labels
// for the length of the test. A goroutine that sets its own is no longer known
// as the test's; if that leaves the goroutine of a parallel test in doubt, the
// test fails with a message that says so.
func CheckLeaks(t testing.TB) {
	t.Helper()
	c := checks.begin(t)
	t.Cleanup(func() {
		t.Helper()
		note, err := checks.end(c).verdict("the test", func() bool { return isParallel(t) })
		if note != "" {
			t.Logf("%s", note)
		}
		if err != nil {
			t.Errorf("%v", err)
		}
	})
}

// CheckMain runs the tests of m, a [testing.M], and exits. If a value made by
// then is still alive, it prints a report like that of [CheckLeaks] to standard
// error, and the exit status is not 0. It answers for every goroutine, so the
// tests may be parallel; they may also call CheckLeaks.
//
// To tear something down before the check, pass a type whose Run does so.
func CheckMain(m interface{ Run() int }) {
	os.Exit(runChecked(m.Run, os.Stderr))
}

func runChecked(run func() int, stderr io.Writer) (status int) {
	c := checks.begin(nil)
	status = run()
	if _, err := checks.end(c).verdict("the tests", func() bool { return false }); err != nil {
		fmt.Fprintln(stderr, err)
		if status == 0 {
			return 1
		}
	}
	return status
}

// isParallel reports whether t, which is ending, or an ancestor has called
// Parallel. Package testing reveals that only by refusing Setenv.
func isParallel(t testing.TB) (refused bool) {
	defer func() { refused = strings.Contains(fmt.Sprint(recover()), "Parallel") }()
	t.Setenv("CACTUSTEST_RUNS_ALONE", "1")
	return false
}
