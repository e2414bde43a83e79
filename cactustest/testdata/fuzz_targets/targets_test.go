// Package targets has the fuzz tests that package cactustest's own tests run.
package targets

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/cactustest"
)

func TestMain(m *testing.M) {
	if os.Getenv("CHECK_MAIN") != "" {
		cactustest.CheckMain(m)
	}
	m.Run()
}

func use(n int) {
	r := cactus.New(n)
	if os.Getenv("LEAK") == "" {
		r.Release()
	}
}

func FuzzUnchecked(f *testing.F) {
	f.Add(1)
	f.Fuzz(func(_ *testing.T, n int) { use(n) })
}

func FuzzWhole(f *testing.F) {
	cactustest.CheckLeaks(f)
	shared := cactus.New("shared by all inputs")
	defer shared.Release()
	f.Add(1)
	f.Fuzz(func(_ *testing.T, n int) { use(n) })
}

func FuzzEachInput(f *testing.F) {
	f.Add(1)
	f.Fuzz(func(t *testing.T, n int) {
		cactustest.CheckLeaks(t)
		use(n)
	})
}

// The workers of these two end with no verdict, as those that are killed do.

func FuzzLost(f *testing.F) {
	FuzzUnchecked(f)
	exitIfWorker()
}

func FuzzLostAfterChecks(f *testing.F) {
	FuzzEachInput(f)
	exitIfWorker()
}

// FuzzLostInGrace's workers end while they wait for the leaks to go.
func FuzzLostInGrace(f *testing.F) {
	firstReport := filepath.Join(os.Getenv("CACTUSTEST_TEST_REPORTS"), strconv.Itoa(os.Getpid()))
	cactustest.CheckLeaks(f)
	FuzzUnchecked(f)
	go func() {
		for {
			if report, err := os.ReadFile(firstReport); err != nil {
				return
			} else if len(report) > 0 {
				exitIfWorker()
			}
		}
	}()
}

func exitIfWorker() {
	if slices.Contains(os.Args, "-test.fuzzworker") {
		os.Exit(0)
	}
}
