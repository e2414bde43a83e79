package cactustest

import (
	"io"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/internal/track"
)

type peer struct{ next arc.Link[peer] }

// pair returns the only handle to a cycle of two.
func pair() arc.Arc[peer] {
	a, b := arc.New(peer{}), arc.New(peer{})
	defer b.Release()
	a.Get().next.Set(a, b)
	b.Get().next.Set(b, a)
	return a
}

type file struct{}

func (file) Close() error { return nil }

func openFile() (arc.Arc[file], error) { return arc.NewCloser(file{}), nil }

func TestEveryEndOfAnArcIsSeen(t *testing.T) {
	s := checked(t, func(t *testing.T) {
		cycle := pair()
		onGoroutine(cycle.Release)

		moved := arc.NewCyclic(func(self arc.Weak[int]) int { self.Clone(); return 1 })
		moved.MakeMut(same)
		copied := moved.Clone()
		copied.MakeMut(same)
		copied.TryUnwrap()
		view := arc.View(moved, "view")
		moved.Release()

		var cell arc.Cell[string]
		cell.Store(view)
		view.Release()
		cell.Store(nil)

		var files arc.Registry[string, file]
		f, _ := files.Get(t.Context(), "a", openFile)
		assert.NoError(t, f.Close())
	})
	assert.Empty(t, s.errors+s.logs)
}

func TestLeakOfAnArc(t *testing.T) {
	older := arc.New("older")
	defer older.Release()
	for name, c := range map[string]struct {
		leak func(*testing.T)
		want []string
	}{
		"cycle": {func(*testing.T) { pair() },
			[]string{"Held by a handle:", "  cactustest.peer made in arc, and 1 value that it owns"}},
		"moved": {func(*testing.T) { r := arc.New(1); r.Downgrade(); r.MakeMut(same) },
			[]string{"Held by a handle:", "  int made in arc"}},
		"registry": {func(t *testing.T) { _, _ = new(arc.Registry[int, file]).Get(t.Context(), 1, openFile) },
			[]string{"Held by a handle:", "  cactustest.file made in arc"}},
		"view": {func(*testing.T) { r := arc.New(rcNode{}); arc.View(r, r.Get()); r.Release() },
			[]string{"Held by a handle:", "  *cactustest.rcNode made in arc, and 1 value that it owns",
				"    a view keeps alive the value that it is a view of"}},
		"adopted": {func(*testing.T) { r := pair(); arc.Adopt(older, r); r.Release() },
			[]string{"Owned by a value from outside the test:", "  cactustest.peer made in arc, and 1 value that it owns",
				"    an owner has type string"}},
	} {
		t.Run(name, func(t *testing.T) {
			assert.Equal(t, c.want, plain(checked(t, c.leak).errors)[1:])
			assert.Equal(t, 1, runChecked(func() int { c.leak(t); return 0 }, io.Discard))

			var parallel *spy
			t.Run("beside another test", func(t *testing.T) {
				parallel = checked(t, func(t *testing.T) { t.Parallel(); c.leak(t) })
				t.Run("", func(t *testing.T) { t.Parallel() })
			})
			assert.Equal(t, c.want, plain(parallel.errors)[1:])
		})
	}
}

func TestCellLeftFull(t *testing.T) {
	var want string
	report := checked(t, func(*testing.T) {
		r := arc.New(1)
		defer r.Release()
		want = "1 handle from Cell.Store at " + nextLine()
		new(arc.Cell[int]).Store(r)
	}).errors
	if track.Debug {
		assert.Contains(t, report, want)
		assert.Contains(t, report, "a full arc.Cell counts as a handle")
	}
	assert.NotContains(t, checked(t, func(*testing.T) { cactus.New(1); arc.New(1) }).errors, "Cell")
	assert.NotContains(t, checked(t, func(*testing.T) {
		var cell arc.Cell[int]
		r := arc.New(1)
		defer r.Release()
		cell.Store(r)
		cell.Load()
		cell.Store(nil)
	}).errors, "a full")
}

func TestAdviceNamesTheFieldAndTheDestructor(t *testing.T) {
	type closer struct {
		io.Closer
		Queue chan arc.Arc[int]
	}
	type weak struct {
		Link     arc.Link[rcNode]
		Weak     arc.Weak[rcNode]
		Registry arc.Registry[int, rcNode]
	}
	assert.Contains(t, adviceOn[[]arc.Arc[int], int](), "keeps an Arc, which its Drop must release")
	assert.Contains(t, adviceOn[*struct{ C arc.Cell[int] }, int](), "keeps a Cell, which its Drop must empty")
	assert.Contains(t, adviceOn[closer, int](), "keeps an Arc, which its Close must release")
	assert.Empty(t, adviceOn[weak, rcNode]())
}

func TestDropThatBlocksOnAnotherGoroutine(t *testing.T) {
	entered, resume := make(chan struct{}), make(chan struct{})
	var wg sync.WaitGroup
	report := checked(t, func(*testing.T) {
		r, owned := arc.NewWithDrop(0, func(int) { close(entered); <-resume }), pair()
		arc.Adopt(r, owned)
		owned.Release()
		wg.Go(r.Release)
		<-entered
	}).errors
	close(resume)
	wg.Wait()
	assert.Equal(t, []string{
		"cactustest: leak: 3 values made during the test are still alive.",
		"Waiting for a Drop that has not returned:",
	}, plain(report)[:2])
}

func TestValueThatGoesWhileItIsReported(t *testing.T) {
	c := checks.begin(t, schedule{})
	defer checks.end(c)
	r := arc.New(1)
	found := checks.survey(c)
	r.Release()
	assert.Equal(t, []string{"In use by a goroutine that is still running:", "  int made in arc"},
		plain(reportAlone("the test", found.own, nil).Error())[1:])
}

func TestReportWhileOthersChangeTheGraph(t *testing.T) {
	for range 50 {
		var stop atomic.Bool
		var running, stopped sync.WaitGroup
		report := checked(t, func(*testing.T) {
			hub := pair()
			for range 2 {
				running.Add(1)
				stopped.Go(func() {
					running.Done()
					for !stop.Load() {
						churn(hub)
					}
				})
			}
			running.Wait()
		}).errors
		stop.Store(true)
		stopped.Wait()
		assert.Contains(t, report, "Held by a handle:\n")
	}
}

// churn gives hub a new cycle, which has moved between boxes on its way.
func churn(hub arc.Arc[peer]) {
	mover, cycle := arc.New(0), pair()
	arc.Adopt(mover, cycle)
	mover.Downgrade()
	mover.MakeMut(same)
	hub.Get().next.Set(hub, cycle)
	cycle.Release()
	mover.Release()
}
