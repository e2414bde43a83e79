package cactustest

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cactus-rc/cactus"
)

// Most tests here leak on purpose, and need not wait for what will not go.
func init() { sleep = func(time.Duration) {} }

type node struct{ next cactus.Link[node] }

// A spy is a real test whose failures and logs are recorded, not reported.
type spy struct {
	testing.TB
	errors, logs string
}

func (s *spy) Errorf(format string, args ...any) { s.errors += fmt.Sprintf(format, args...) }
func (s *spy) Logf(format string, args ...any)   { s.logs += fmt.Sprintf(format, args...) }

// checked runs body as a subtest under CheckLeaks.
func checked(t *testing.T, body func(*testing.T)) *spy {
	s := new(spy)
	t.Run("checked", func(t *testing.T) {
		s.TB = t
		CheckLeaks(s)
		body(t)
	})
	return s
}

// A fake is a test that package testing knows nothing of.
type fake struct {
	spy
	name     string
	cleanups []func()
}

func (f *fake) Helper()           {}
func (f *fake) Name() string      { return f.name }
func (f *fake) Cleanup(fn func()) { f.cleanups = append(f.cleanups, fn) }

func (f *fake) finish() {
	for _, fn := range slices.Backward(f.cleanups) {
		fn()
	}
}

// ring returns the only handle to a ring of n nodes.
func ring(n int) cactus.Rc[node] {
	head := cactus.New(node{})
	head.Get().next.Set(head, head)
	for range n - 1 {
		next := cactus.New(node{})
		next.Get().next.Set(next, head.Get().next)
		head.Get().next.Set(head, next)
		next.Release()
	}
	return head
}

var (
	place      = regexp.MustCompile(`at \S*/(\w+)_test\.go:\d+`)
	basicLabel = regexp.MustCompile(`\n    (int|string) \(.*`)
	buildOnly  = regexp.MustCompile(`\n(    not released: .* from |Run with -tags|    the stack that made |    a full arc.Cell| +[\d, ]*(called from|with no caller)).*`)
)

// plain returns the lines of a report that are the same in both builds, with
// each place reduced to the stem of its file, and without the labels of ints and strings.
func plain(report string) []string {
	report = basicLabel.ReplaceAllString(report, "")
	return strings.Split(place.ReplaceAllString(buildOnly.ReplaceAllString(report, ""), "in $1"), "\n")
}

func onGoroutine(f func()) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		f()
	}()
	<-done
}

// worker starts a goroutine, and returns a function that runs jobs on it.
func worker(t *testing.T) (do func(job func())) {
	jobs, done := make(chan func()), make(chan struct{})
	t.Cleanup(func() { close(jobs) })
	go func() {
		for job := range jobs {
			job()
			done <- struct{}{}
		}
	}()
	return func(job func()) {
		jobs <- job
		<-done
	}
}
