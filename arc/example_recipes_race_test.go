package arc_test

import (
	"context"
	"errors"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/cactustest"
)

const recipeGoroutines, recipeSteps = 4, 200

// raceSteps runs the steps on each of several goroutines, and waits for them.
func raceSteps(step func(goroutine, i int)) {
	var wg sync.WaitGroup
	for g := range recipeGoroutines {
		wg.Go(func() {
			for i := range recipeSteps {
				step(g, i)
			}
		})
	}
	wg.Wait()
}

func TestChannelRecipeLeaksNothingWhenCanceled(t *testing.T) {
	cactustest.CheckLeaks(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	queue := make(chan arc.Arc[document], 8)
	raceSteps(func(g, i int) {
		if g%2 == 0 {
			doc := arc.New(document{"a"})
			defer doc.Release()
			if err := send(ctx, queue, doc); err != nil {
				assert.ErrorIs(t, err, context.Canceled)
			}
			return
		}
		receive(ctx, queue, func(d *document) { assert.Equal(t, "a", d.name) })
		if i == recipeSteps/2 {
			cancel()
		}
	})
	drain(queue)
	assert.False(t, receive(t.Context(), queue, nil))
}

func TestErrgroupRecipeLeaksNothingWhenTasksFail(t *testing.T) {
	cactustest.CheckLeaks(t)
	var g errgroup.Group
	g.SetLimit(2)
	read := func(d *document) error { return errors.New(d.name) }
	for range recipeSteps {
		doc := arc.New(document{"a"})
		goRead(&g, doc, read)
		tryGoRead(&g, doc, read)
		doc.Release()
	}
	require.EqualError(t, g.Wait(), "a")
}

func TestContextRecipeMayRaceWithItsRelease(t *testing.T) {
	cactustest.CheckLeaks(t)
	doc := arc.New(document{"a"})
	ctx, release := withDocument(t.Context(), doc)
	doc.Release()
	raceSteps(func(_, i int) {
		if i == recipeSteps/2 {
			release()
		}
		mine := documentFrom(ctx)
		defer mine.Release()
		if !mine.IsNil() {
			assert.Less(t, i, recipeSteps/2)
			assert.Equal(t, "a", mine.Get().name)
		}
	})
	none := documentFrom(t.Context())
	defer none.Release()
	assert.True(t, none.IsNil())
}

func TestCacheRecipeOpensEachNameOnceAtATime(t *testing.T) {
	cactustest.CheckLeaks(t)
	var isOpen [5]atomic.Bool
	c := &cache{limit: 2, open: func(name string) (arc.Arc[document], error) {
		n, err := strconv.Atoi(name)
		if err != nil {
			return arc.Arc[document]{}, err
		}
		assert.False(t, isOpen[n].Swap(true))
		return arc.NewWithDrop(document{name}, func(document) { isOpen[n].Store(false) }), nil
	}}
	raceSteps(func(g, i int) {
		n := (g + 1) * i % len(isOpen)
		doc, err := c.get(t.Context(), strconv.Itoa(n))
		defer doc.Release()
		assert.NoError(t, err)
		assert.True(t, isOpen[n].Load())
	})
	_, err := c.get(t.Context(), "no number")
	require.ErrorIs(t, err, strconv.ErrSyntax)
	assert.Equal(t, c.limit, c.all.Len())
	require.NoError(t, c.clear())
	assert.Zero(t, c.all.Len())
}
