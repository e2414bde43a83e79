package cactustest

import (
	"fmt"
	"io"
	"os"
	"testing"
)

// CheckLeaks fails t if a value made during the test is alive at its end.
//
// Call it first: the check then runs after the test's deferred calls, its
// subtests and its other Cleanup functions. If values are left, it gives other
// goroutines half a second to release them. If a goroutine may use an Rc for longer
// than that, the test must wait for it. A subtest may have a check of its own.
// Values made before the call or inside [Exempt] are not checked, even if the test
// leaks a Clone of one, and neither are weak handles.
//
// A test that runs alone is blamed for the values that any goroutine makes. A test
// that runs beside parallel tests is blamed only for those of its own goroutine, and
// of goroutines started from there; it logs a line if it may have missed a value. Its
// report then gives the type and line of a leaked Rc, but not what keeps it alive,
// since reading that could race with another test. Values of package arc may be in
// use during any check.
//
// Among parallel tests, a function run by [time.AfterFunc] belongs to no test, so only
// [CheckMain] checks its values. Those of a shared worker goroutine are blamed on the
// test that started it, so start it in TestMain. A value in a shared arc.Registry is
// blamed on the test that opened it, so open it inside Exempt, or use only CheckMain.
//
// In a fuzz test, call it in the function that is passed to [testing.F.Fuzz], so
// that a leak fails the input that caused it. A check of the whole fuzz test
// covers all inputs too, but only once the fuzzing has stopped, and does not name
// the input. If one of the fuzzer's processes is killed before it can be checked, and
// its inputs had no checks of their own, the run fails with "no verdict".
//
// CheckLeaks recognizes the test's goroutines by a pprof label, which replaces their
// labels while the test runs. A goroutine that sets its own labels is no longer
// recognized. If a parallel test does so on its own goroutine, and the result is then
// in doubt, the test fails with a message that says so.
func CheckLeaks(t testing.TB) {
	t.Helper()
	workers, err := openRelay(t)
	if err != nil {
		t.Errorf("%v", err)
	}
	c := checks.begin(t, scheduleOf(t))
	t.Cleanup(func() {
		t.Helper()
		note, err := conclude(c, workers, "the test", func() bool { return isParallel(t) })
		if note != "" {
			t.Logf("%s", note)
		}
		if err := workers.close(err, t.Failed); err != nil {
			t.Errorf("%v", err)
		}
	})
}

// CheckMain runs the tests of m, a [testing.M], and exits. If a value made by
// then is still alive, it prints a report like that of [CheckLeaks] to standard
// error, and the exit status is not 0. It answers for every goroutine, and for
// the processes of "go test -fuzz". The tests may be parallel; they may also
// call CheckLeaks.
//
// To tear something down before the check, pass a type whose Run does so.
func CheckMain(m interface{ Run() int }) {
	os.Exit(runChecked(m.Run, os.Stderr))
}

func runChecked(run func() int, stderr io.Writer) (status int) {
	workers, err := openRelay(nil)
	if err == nil {
		c := checks.begin(nil, schedule{})
		status = run()
		_, err = conclude(c, workers, "the tests", func() bool { return false })
		err = workers.close(err, func() bool { return status != 0 })
	}
	if err != nil {
		fmt.Fprintln(stderr, err)
		if status == 0 {
			return 1
		}
	}
	return status
}

// Exempt calls build, and exempts from every check the values that are made
// meanwhile by its goroutine, or by those that it starts. It is for a fixture
// that is made on first use and lives as long as the process.
//
// Values that the fixture makes or adopts later are checked like any other.
func Exempt(build func()) {
	defer checks.exempt()()
	build()
}
