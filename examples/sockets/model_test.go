package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/cactustest"
)

// A modelFile is open for as long as a descriptor leads to it.
type modelFile struct {
	name  string
	peer  *modelFile
	queue [][]*modelFile
}

// A model mirrors the files of one goroutine, which shares the kernel with others.
type model struct {
	table  map[int]*modelFile
	open   map[*modelFile]bool
	closed []string // as the kernel has reported through the context
}

type modelKey struct{}

// sweep returns the names of the files that no descriptor leads to any more.
func (m *model) sweep() (names []string) {
	reached := map[*modelFile]bool{}
	for work := slices.Collect(maps.Values(m.table)); len(work) > 0; work = work[1:] {
		if f := work[0]; !reached[f] {
			reached[f] = true
			work = append(work, slices.Concat(f.queue...)...)
		}
	}
	for f := range m.open {
		if !reached[f] {
			names = append(names, f.name)
		}
	}
	m.open = reached
	return names
}

func (m *model) step(ctx context.Context, t *testing.T, k *Kernel, random *rand.Rand, name string) {
	fds := slices.Sorted(maps.Keys(m.table))
	pick := func() int { return fds[random.IntN(len(fds))] }
	switch op := random.IntN(10); {
	case len(fds) == 0 || op == 0:
		a, b := &modelFile{name: name + "a"}, &modelFile{name: name + "b"}
		a.peer, b.peer = b, a
		fdA, fdB, err := k.Socketpair(ctx, a.name, b.name)
		assert.NoError(t, err)
		m.table[fdA], m.table[fdB] = a, b
	case op == 1:
		fd, err := k.Open(ctx, name)
		assert.NoError(t, err)
		m.table[fd] = &modelFile{name: name}
	case op < 4 || len(fds) > 8:
		fd := pick()
		assert.NoError(t, k.Close(ctx, fd))
		delete(m.table, fd)
	case op < 9:
		fd, x, y := pick(), pick(), pick()
		var want error
		if peer := m.table[fd].peer; peer == nil {
			want = errNotSocket
		} else if !m.open[peer] {
			want = errPeerClosed
		} else {
			peer.queue = append(peer.queue, []*modelFile{m.table[x], m.table[y]})
		}
		assert.ErrorIs(t, k.Send(ctx, fd, "", x, y), want)
	default:
		fd := pick()
		_, received, err := k.Receive(ctx, fd)
		switch f := m.table[fd]; {
		case f.peer == nil:
			assert.ErrorIs(t, err, errNotSocket)
		case len(f.queue) == 0 && m.open[f.peer]:
			assert.ErrorIs(t, err, errEmpty)
		case len(f.queue) == 0:
			assert.ErrorIs(t, err, io.EOF)
		case assert.Len(t, received, 2):
			m.table[received[0]], m.table[received[1]], f.queue = f.queue[0][0], f.queue[0][1], f.queue[1:]
		}
	}
}

func TestEachCallClosesWhatTheModelDoes(t *testing.T) {
	cactustest.CheckLeaks(t)
	k := &Kernel{OnClose: func(ctx context.Context, name string) error {
		m := ctx.Value(modelKey{}).(*model)
		m.closed = append(m.closed, name)
		return nil
	}}
	var all sync.WaitGroup
	for seed := range uint64(8) {
		all.Go(func() {
			m, random := &model{table: map[int]*modelFile{}}, rand.New(rand.NewPCG(seed, 1))
			ctx := context.WithValue(t.Context(), modelKey{}, m)
			for i := 0; i < 1000 && !t.Failed(); i++ {
				m.closed = nil
				m.step(ctx, t, k, random, fmt.Sprint(i))
				assert.ElementsMatch(t, m.sweep(), m.closed, "seed %d, step %d", seed, i)
			}
			for fd := range m.table {
				assert.NoError(t, k.Close(ctx, fd))
			}
		})
	}
	all.Wait()
}

// reachable returns the files that a descriptor leads to, while no call is under way.
func reachable(k *Kernel) map[string]*File {
	var work []*File
	for fd := range k.table {
		work = append(work, k.table[fd].Load())
	}
	reached := map[string]*File{}
	for ; len(work) > 0; work = work[1:] {
		if f := work[0]; f != nil && reached[f.name] == nil {
			reached[f.name] = f
			for _, m := range f.queue {
				work = append(work, m.files...)
			}
		}
	}
	return reached
}

// randomCall uses the lowest few descriptors, whoever has opened them.
func randomCall(ctx context.Context, k *Kernel, random *rand.Rand, newName func() string) (err error) {
	fd := func() int { return random.IntN(6) }
	switch op := random.IntN(12); {
	case op == 0:
		_, _, err = k.Socketpair(ctx, newName(), newName())
	case op == 1:
		_, err = k.Open(ctx, newName())
	case op < 7:
		err = k.Close(ctx, fd())
	case op < 11:
		err = k.Send(ctx, fd(), "", fd(), fd())
	default:
		_, _, err = k.Receive(ctx, fd())
	}
	if slices.ContainsFunc([]error{errBadDescriptor, errTableFull, errNotSocket, errPeerClosed, errEmpty, io.EOF},
		func(allowed error) bool { return errors.Is(err, allowed) }) {
		return nil
	}
	return err
}

func TestCallsThatRaceOnTheSameDescriptors(t *testing.T) {
	cactustest.CheckLeaks(t)
	var open sync.Map
	var names atomic.Int64
	newName := func() string {
		name := fmt.Sprint(names.Add(1))
		open.Store(name, true)
		return name
	}
	var older map[string]*File
	k := &Kernel{OnClose: func(_ context.Context, name string) error {
		for _, f := range older { // a destructor under a queue's mutex would hang here
			f.mu.Lock()
			f.mu.Unlock() //nolint:staticcheck // only the wait matters
		}
		if _, was := open.LoadAndDelete(name); !was {
			return errors.New("closed twice")
		}
		return nil
	}}
	for round := range uint64(100) {
		var all sync.WaitGroup
		for seed := range uint64(8) {
			all.Go(func() {
				random := rand.New(rand.NewPCG(seed, round))
				for range 30 {
					assert.NoError(t, randomCall(t.Context(), k, random, newName))
				}
			})
		}
		all.Wait()
		older = reachable(k)
		var stillOpen []string
		for name := range open.Range {
			stillOpen = append(stillOpen, name.(string))
		}
		require.ElementsMatch(t, slices.Collect(maps.Keys(older)), stillOpen, "round %d", round)
	}
	for fd := range k.table {
		if k.table[fd].Load() != nil {
			require.NoError(t, k.Close(t.Context(), fd))
		}
	}
}
