package arc

import (
	"context"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/cactus-rc/cactus/internal/destructor"
	"github.com/cactus-rc/cactus/internal/english"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/ordered"
	"github.com/cactus-rc/cactus/internal/track"
)

// A roll is the state of a Group.
type roll struct {
	standIns destructor.StandIns

	// mu is taken under the lock of a graph, and never the other way round.
	mu      sync.Mutex
	members ordered.Table[*block, *member] // guarded by mu
	waiters map[*waiter]bool               // guarded by mu; none while there are no members
}

// A member is known by its block, which stays with a value that moves.
type member struct {
	roll  *roll
	block *block
	typ   reflect.Type

	// These are guarded by the lock of the block.
	watch graph.Watch
	last  track.Box // nil while the value is alive
}

// add needs the lock of bl, whose value is alive.
func (r *roll) add(bl *block, typ reflect.Type) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if hash := ordered.Hash(bl); ordered.Find(&r.members, bl, hash) == ordered.None {
		m := &member{roll: r, block: bl, typ: typ}
		r.members.Add(bl, hash, m)
		m.watch.Join(&bl.Vertex, m)
	}
}

func (r *roll) list() (all []*member) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for e := range r.members.All() {
		all = append(all, e.Value)
	}
	return all
}

// wait returns nil once r has been empty, or else ctx's error, with the members that are left.
func (r *roll) wait(ctx context.Context) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.members.Len() == 0 {
		return nil
	}
	w := newWaiter("")
	if r.waiters == nil {
		r.waiters = map[*waiter]bool{}
	}
	r.waiters[w] = true
	r.mu.Unlock()
	w.wait(ctx)
	err := ctx.Err()
	r.mu.Lock()
	if !r.waiters[w] {
		return nil
	}
	delete(r.waiters, w)
	return fmt.Errorf("cactus: Group.Shutdown: %s: %w", r.censusLocked(), err)
}

// censusLocked returns "3 members are left (2 main.queue, 1 main.sink)".
func (r *roll) censusLocked() string {
	counts := map[string]int{}
	for e := range r.members.All() {
		counts[e.Value.typ.String()]++
	}
	var parts []string
	for _, typ := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, english.Number(counts[typ])+" "+typ)
	}
	n := r.members.Len()
	return fmt.Sprintf("%s %s left (%s)", english.Count(n, "member"), english.Agree(n, "is", "are"), strings.Join(parts, ", "))
}

func (m *member) box() track.Box {
	m.block.domain.Lock()
	defer m.block.domain.Unlock()
	if m.last != nil {
		return m.last
	}
	return track.BoxAt(&m.block.Vertex)
}

// These methods implement graph.Watcher and graph.Awaiter.

func (m *member) Tombstoned() graph.Awaiter {
	m.last = track.BoxAt(&m.block.Vertex)
	return m
}

func (m *member) StandIns() *destructor.StandIns { return &m.roll.standIns }

func (m *member) Gone() {
	r := m.roll
	r.mu.Lock()
	defer r.mu.Unlock()
	r.members.Remove(ordered.Find(&r.members, m.block, ordered.Hash(m.block)))
	if r.members.Len() == 0 {
		for w := range r.waiters {
			w.wake()
		}
		r.waiters = nil
	}
}
