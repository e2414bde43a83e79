package arc

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"
)

// A plant makes machines, and records their ends. It lives in a bubble.
type plant struct {
	t *testing.T

	mu       sync.Mutex
	closed   []string // guarded by mu
	reported []error  // guarded by mu
	contexts map[string]context.Context
}

// inPlant runs f in a bubble, which also requires that every goroutine ends.
func inPlant(t *testing.T, f func(t *testing.T, p *plant)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		p := &plant{t: t, contexts: map[string]context.Context{}}
		OnCloseError(func(err error) {
			p.mu.Lock()
			defer p.mu.Unlock()
			p.reported = append(p.reported, err)
		})
		defer OnCloseError(nil)
		defer synctest.Wait()
		f(t, p)
	})
}

// A machine always fails to close.
type machine struct {
	plant   *plant
	name    string
	next    Link[machine]
	onClose func()
	onOrder func() int
}

type machineError string

func (e machineError) Error() string { return string(e) }

func (m *machine) DropOrder() int {
	if m.onOrder == nil {
		return 0
	}
	return m.onOrder()
}

func (m *machine) Close(ctx context.Context) error {
	p := m.plant
	p.mu.Lock()
	p.closed, p.contexts[m.name] = append(p.closed, m.name), ctx
	p.mu.Unlock()
	if m.onClose != nil {
		m.onClose()
	}
	return machineError(m.name)
}

func (p *plant) machine(name string) Arc[machine] { return NewCloser(machine{plant: p, name: name}) }

// chain returns the only handle to machines of which each owns the next, and a Ref to each.
func (p *plant) chain(names ...string) (Arc[machine], []Ref[machine]) {
	first := p.machine(names[0])
	refs := []Ref[machine]{first.Ref()}
	for i, name := range names[1:] {
		m := p.machine(name)
		refs[i].Get().next.Set(refs[i], m)
		refs = append(refs, m.Ref())
		m.Release()
	}
	return first, refs
}

// requireClosed waits for rest, and compares the machines that have closed since the last call.
func (p *plant) requireClosed(names string) {
	p.t.Helper()
	synctest.Wait()
	require.Equal(p.t, names, strings.Join(p.closed, " "))
	p.closed = nil
}

// requireReported is requireClosed for the errors that have reached OnCloseError.
func (p *plant) requireReported(names string) {
	p.t.Helper()
	synctest.Wait()
	require.Equal(p.t, names, failedMachines(p.reported...))
	p.reported = nil
}

// failedMachines names the machines whose errors are in errs.
func failedMachines(errs ...error) string {
	var names []string
	for _, err := range errs {
		if joined, ok := err.(interface{ Unwrap() []error }); ok {
			names = append(names, failedMachines(joined.Unwrap()...))
		} else if e := machineError(""); errors.As(err, &e) {
			names = append(names, string(e))
		}
	}
	return strings.Join(slices.DeleteFunc(names, func(name string) bool { return name == "" }), " ")
}

// A shift is a goroutine from Go that ignores its context, and lasts until it is ended.
type shift struct {
	ctx  context.Context // set once the bubble has come to rest
	last chan func()
}

func startShift(owner Node) *shift {
	s := &shift{last: make(chan func())}
	Go(owner, func(ctx context.Context) {
		s.ctx = ctx
		(<-s.last)()
	})
	return s
}

func (s *shift) isCancelled() bool {
	synctest.Wait()
	return s.ctx.Err() != nil
}

// endWith makes f the goroutine's last act, and waits for all that follows.
func (s *shift) endWith(f func()) {
	s.last <- f
	synctest.Wait()
}

func (s *shift) end() { s.endWith(func() {}) }

func untilCancelled(ctx context.Context) { <-ctx.Done() }

func cancelledContext() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return ctx
}

func membersOf(g *Group) (all []Ref[machine]) {
	for n := range g.All() {
		r, _ := As[machine](n)
		all = append(all, r)
	}
	return all
}
