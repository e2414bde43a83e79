package cactustest

import (
	"context"
	"strings"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/arc"
)

type daemon struct{ next arc.Link[daemon] }

func TestAGoroutineThatIgnoresItsContext(t *testing.T) {
	var all arc.Group
	var started string
	stop := make(chan struct{})
	s := checked(t, func(*testing.T) {
		a := arc.New(daemon{})
		b, c := arc.New(daemon{}), arc.New(0)
		all.Add(a)
		a.Get().next.Set(a, b)
		b.Get().next.Set(b, a)
		arc.Adopt(b, c)
		started = nextLine()
		arc.Go(a, func(context.Context) { <-stop })
		arc.Go(c, func(ctx context.Context) { <-ctx.Done() })
		a.Release()
		b.Release()
		c.Release()
	})
	close(stop)
	require.NoError(t, all.Shutdown(t.Context(), nil))
	assert.Equal(t, []string{
		"cactustest: leak: 3 values made during the test are still alive.",
		"Waiting for a goroutine that has not returned:",
		"  cactustest.daemon made in goroutines, and 2 values that it owns",
		"    the goroutine from Go in goroutines is still running, though its context has been cancelled",
	}, plain(s.errors))
	assert.Contains(t, s.errors, "Go at "+started+" ")
}

func TestAGoroutineWithAHandleToItsOwnValue(t *testing.T) {
	var all arc.Group
	var started string
	stop := make(chan struct{})
	s := checked(t, func(*testing.T) {
		d := arc.New(daemon{})
		defer d.Release()
		all.Add(d)
		self := d.Clone()
		started = nextLine()
		arc.Go(d, func(context.Context) { <-stop; self.Release() })
	})
	close(stop)
	require.NoError(t, all.Shutdown(t.Context(), nil))
	assert.Contains(t, s.errors, "likely cause: the goroutine from Go at "+started+" keeps a handle to its own value")
}

func TestAGoroutineThatHasReturnedIsNotBlamed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := &fake{spy: spy{TB: t}, name: t.Name()}
		CheckLeaks(f)
		d := arc.New(daemon{})
		defer d.Release()
		arc.Go(d, func(context.Context) {})
		synctest.Wait()
		f.finish()
		assert.Contains(t, f.errors, "Held by a handle")
		assert.NotContains(t, f.errors, "goroutine from Go")
	})
}

// A stuckCloser's Close waits for its gate.
type stuckCloser struct {
	entered chan string
	gate    *sync.WaitGroup
}

func (c stuckCloser) wait(place string) {
	c.entered <- place
	c.gate.Wait()
}

func (c stuckCloser) Close() error {
	place := nextLine()
	c.wait(place)
	return nil
}

func TestABlockedDestructorIsShownWhereItIs(t *testing.T) {
	var all arc.Group
	stuck := stuckCloser{make(chan string), new(sync.WaitGroup)}
	stuck.gate.Add(1)
	var blocked string
	first := checked(t, func(*testing.T) {
		h := arc.NewCloser(stuck)
		all.Add(h)
		arc.Go(h, func(ctx context.Context) { <-ctx.Done() })
		h.Release()
		blocked = <-stuck.entered
	})
	second := checked(t, func(*testing.T) {
		h := arc.NewWithDrop(0, func(int) { stuck.wait("") })
		all.Add(h)
		go h.Release()
		<-stuck.entered
	})
	stuck.gate.Done()
	require.NoError(t, all.Shutdown(t.Context(), nil))

	assert.Contains(t, first.errors, "a destructor is blocked in cactustest.stuckCloser.Close at "+blocked+"\n"+
		"    which calls cactustest.stuckCloser.wait at ")
	assert.Equal(t, 1, strings.Count(second.errors, "a destructor is blocked in"), second.errors)
	assert.NotContains(t, second.errors, blocked, "that is the other test's")
}

func TestAGoroutineWithAHandleToAnOwnerOfItsValue(t *testing.T) {
	var all arc.Group
	var started string
	stop := make(chan struct{})
	s := checked(t, func(*testing.T) {
		owner := arc.New(daemon{})
		child := arc.New(daemon{})
		defer child.Release()
		all.Add(owner)
		owner.Get().next.Set(owner, child)
		started = nextLine()
		arc.Go(child, func(context.Context) { <-stop; owner.Release() })
	})
	close(stop)
	require.NoError(t, all.Shutdown(t.Context(), nil))
	assert.Contains(t, s.errors, "possible cause: the goroutine from Go at "+started+" keeps a handle to an owner of its value")
	assert.Contains(t, s.errors, "if no goroutine keeps one, look for a missing Release")
	assert.NotContains(t, s.errors, "likely cause")
}
