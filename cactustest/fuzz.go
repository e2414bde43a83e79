package cactustest

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

// Under "go test -fuzz", inputs run in worker processes, whose output and exit
// status are ignored. Each runs TestMain and the fuzz test again, so a check in
// either has a twin in every worker. A relay carries the twins' verdicts to it,
// through a directory that is named in the environment.
//
// A worker's file there is empty while its verdict is due, and then either holds
// a report or is gone.
type relay struct {
	variable string
	dir      string // in the coordinator
	file     string // in a worker
}

// The environment variables of the relays of CheckMain and CheckLeaks.
const (
	mainRelay = "CACTUSTEST_MAIN_REPORTS"
	testRelay = "CACTUSTEST_TEST_REPORTS"
)

const fuzzRemedy = "call cactustest.CheckLeaks(t) first in the function that is passed to f.Fuzz"

var errWorkerLost = errors.New("cactustest: no verdict: a fuzzing process ended before it could be checked; " + fuzzRemedy)

// testFlag returns the value of a flag of package testing, "true" for one with
// none, or "". TestMain runs before the flags are parsed.
func testFlag(name string) string {
	if f := flag.Lookup(name); f != nil && flag.Parsed() {
		return f.Value.String()
	}
	for _, arg := range slices.Backward(os.Args[1:]) {
		if key, value, hasValue := strings.Cut(arg, "="); key == "-"+name || key == "--"+name {
			if !hasValue {
				return "true"
			}
			return value
		}
	}
	return ""
}

func inFuzzWorker() bool { return testFlag("test.fuzzworker") == "true" }

// isFuzzTest reports whether t may be a fuzz test. In a worker its inputs have
// the same name.
func isFuzzTest(t test) bool {
	return strings.HasPrefix(t.Name(), "Fuzz") && !strings.Contains(t.Name(), "/")
}

// openRelay returns the relay for a check of t, or of all tests if t is nil.
// The relay does nothing unless there are workers.
func openRelay(t test) (r relay, err error) {
	switch {
	case testFlag("test.fuzz") == "":
		return r, nil
	case t == nil:
		r.variable = mainRelay
	case isFuzzTest(t):
		r.variable = testRelay
	default:
		return r, nil
	}
	if inFuzzWorker() {
		err = r.join()
	} else if r.dir, err = os.MkdirTemp("", "cactustest"); err == nil {
		err = os.Setenv(r.variable, r.dir)
	}
	if err != nil {
		return relay{}, fmt.Errorf("cactustest: no verdict on the fuzzing processes: %w; %s", err, fuzzRemedy)
	}
	return r, nil
}

// join says that this worker's verdict is due. The first check to ask is the
// twin; any other is that of an input, and fails the input by itself.
func (r *relay) join() error {
	dir := os.Getenv(r.variable)
	if dir == "" {
		if r.variable == testRelay {
			excuseWorker()
		}
		return nil
	}
	r.file = filepath.Join(dir, fmt.Sprint(os.Getpid()))
	due = append(due, r.file)
	return errors.Join(os.Unsetenv(r.variable), os.WriteFile(r.file, nil, 0o600))
}

// due lists this worker's files. It is complete before the first input runs.
var due []string

// excuseWorker lets this worker be killed without a verdict, as one is that is
// busy when time is up: the remedy for that has been applied.
var excuseWorker = sync.OnceFunc(func() {
	for _, file := range due {
		_ = os.Remove(file) // if it stays, a verdict is still due
	}
})

// warn leaves a first report, which takes no time to make: a worker has only a
// second to stop, and may have leaked millions of values.
func (r relay) warn(f findings) {
	leaks := f.own
	if len(leaks) == 0 {
		leaks = f.strays
	}
	if r.file != "" && len(leaks) > 0 {
		first := newReport("the fuzzing", len(f.own)+len(f.strays))
		first.list(section{"Among them", byOrigin(leaks[:1]), first.explainCallers, nil})
		_ = os.WriteFile(r.file, []byte(first.String()), 0o600) // close tries again
	}
}

// close takes the check's own verdict, and returns the one to report. If the
// tests have failed, a worker that crashed needs no further mention.
func (r relay) close(verdict error, failed func() bool) error {
	switch {
	case r.dir != "":
		defer os.RemoveAll(r.dir)
		return errors.Join(os.Unsetenv(r.variable), r.collect(verdict, failed()))
	case r.file == "":
	case verdict == nil:
		_ = os.Remove(r.file) // if it stays, the coordinator says so
	default:
		// A worker that fails at its end may be taken for a crash on its last input.
		return os.WriteFile(r.file, []byte(verdict.Error()), 0o600)
	}
	return verdict
}

// collect returns own, or else one worker's report: they all ran the same code.
func (r relay) collect(own error, failed bool) error {
	if own != nil {
		return own
	}
	files, err := os.ReadDir(r.dir)
	for _, f := range files {
		report, _ := os.ReadFile(filepath.Join(r.dir, f.Name()))
		if len(report) > 0 {
			return fmt.Errorf("%s\nThat was in a fuzzing process. To find the input, %s", report, fuzzRemedy)
		}
		if !failed {
			err = errWorkerLost
		}
	}
	return err
}
