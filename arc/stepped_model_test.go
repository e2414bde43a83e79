package arc

// In this model one goroutine at a time takes a step, and the bubble then comes to rest. So
// the oracle knows just when each value is tombstoned, closed and zeroed, and where its error goes.

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/testing/effort"
)

// A theatre is one run of the model.
type theatre struct {
	t   *testing.T
	rng *rand.Rand
	oracle
	registry Registry[int, *puppet]
	groups   [2]Group

	cast      []*puppet // by id
	onStage   []*puppet // those whose story is not over
	held      []heldPuppet
	strands   []*strand
	shutdowns []*errorSink // those under way
	closing   *errorSink   // the CloseContext of this step, or nil
	reporter  errorSink    // OnCloseError
	closed    []*twin      // by this step, as observed
	turns     int
	moves     int // those that are left of a calm run
	seen      *sightings
	over      chan struct{} // ends every goroutine, if the test fails
}

// A puppet is a value of the model.
type puppet struct {
	refs  Count[puppet] // in use if the twin says so
	link  Link[*puppet]
	list  Slice[*puppet]
	named Map[int, *puppet]

	theatre *theatre
	twin    *twin
	ref     Ref[*puppet]
	sink    *errorSink // whose context its destructor got
}

type heldPuppet struct {
	handle Arc[*puppet]
	of     *puppet
}

// A strand is a goroutine from Go, which does as it is told.
type strand struct {
	owner  *puppet
	ctx    context.Context
	orders chan func()
}

// An errorSink is a place where errors arrive, and the context that goes with it.
type errorSink struct {
	context.Context
	got      []*puppet
	returned bool

	// These are for a Shutdown.
	group  int
	cancel context.CancelFunc
	late   bool
}

type puppetError struct{ of *puppet }

func (puppetError) Error() string { return "closed" }

func (s *errorSink) take(err error) {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, part := range joined.Unwrap() {
			s.take(part)
		}
	} else if e := (puppetError{}); errors.As(err, &e) {
		s.got = append(s.got, e.of)
	} else if errors.Is(err, context.Canceled) {
		s.late = true
	}
}

func (p *puppet) DropOrder() int { return p.twin.rank }

func (p *puppet) Close(ctx context.Context) error {
	th := p.theatre
	th.turns++
	th.closed, p.twin.turn = append(th.closed, p.twin), th.turns
	if p.sink, _ = ctx.(*errorSink); p.sink == nil {
		p.sink = &th.reporter
		assert.Equal(th.t, context.Background(), ctx)
	}
	th.checkLinks(p)
	if p.twin.lingers {
		th.start(p)
	}
	return puppetError{p}
}

func (th *theatre) start(p *puppet) {
	s := &strand{owner: p, orders: make(chan func())}
	th.strands = append(th.strands, s)
	Go(p.node(), func(ctx context.Context) {
		for s.ctx = ctx; ; {
			select {
			case order := <-s.orders:
				if order == nil {
					return
				}
				order()
			case <-th.over:
				return
			}
		}
	})
}

func (p *puppet) node() Node {
	if p.twin.counted {
		return &p.refs
	}
	return p.ref
}

func (th *theatre) refOf(v *twin) Ref[*puppet] {
	if v == nil {
		return Ref[*puppet]{}
	}
	return th.cast[v.id].ref
}

func (th *theatre) checkLinks(p *puppet) {
	v := p.twin
	same := p.link.Ref() == th.refOf(v.link) && p.list.Len() == len(v.list) && p.named.Len() == len(v.named)
	for i, r := range p.list.All() {
		same = same && r == th.refOf(v.list[i])
	}
	for k, r := range p.named.All() {
		same = same && r == th.refOf(v.named[k])
	}
	if !same {
		th.t.Errorf("value %d has the wrong links", v.id)
	}
}

// judge lets the step come to rest, and compares everything with the oracle.
func (th *theatre) judge() {
	synctest.Wait()
	t := th.t
	ids := func(all []*twin) (ids []int) {
		for _, v := range all {
			ids = append(ids, v.id)
		}
		return ids
	}
	require.Equal(t, ids(th.settle()), ids(th.closed), "the destructors that have run")
	for _, v := range th.closed {
		require.True(t, slices.Contains(th.sinksFor(v), th.cast[v.id].sink), "value %d gets the wrong context", v.id)
	}
	th.closed, th.closing = nil, nil
	for _, s := range th.strands {
		if cancelled := s.ctx.Err() != nil; cancelled != (s.owner.twin.stage != stageAlive) {
			t.Fatalf("a goroutine of value %d: cancelled is %t", s.owner.twin.id, cancelled)
		}
	}
	th.judgeValues()
	th.judgeGroups()
	th.onStage = slices.DeleteFunc(th.onStage, func(p *puppet) bool { return th.judgeError(p) && !p.twin.isAwaited() })
	require.False(t, t.Failed())
}

// sinksFor returns those that may take the error of v, which this step has closed.
func (th *theatre) sinksFor(v *twin) []*errorSink {
	if th.closing != nil {
		return []*errorSink{th.closing}
	}
	sinks := slices.DeleteFunc(slices.Clone(th.shutdowns), func(s *errorSink) bool {
		return v.cycle.outermost(func(u *twin) bool { return u.inGroup[s.group] }) == nil
	})
	if len(sinks) == 0 {
		return []*errorSink{&th.reporter}
	}
	return sinks
}

func (th *theatre) judgeValues() {
	var nodes []Node
	keys := 0
	for _, p := range th.onStage {
		v := p.twin
		got := [3]any{p.ref.Alive(), head(p.ref.borrowed[0]).HasValue(), th.countOf(p)}
		if want := [3]any{v.stage == stageAlive, v.stage != stageDead, th.strongCount(v)}; got != want {
			th.t.Fatalf("value %d: alive, readable and count are %v, want %v", v.id, got, want)
		}
		if v.stage != stageDead {
			nodes = append(nodes, p.ref)
		}
		if v.keyed && v.isAwaited() {
			keys++
		}
	}
	require.Equal(th.t, keys, th.registry.Len(), "the keys that are taken")
	requireSound(th.t, nodes...)
}

// countOf notes the knots and the loose values too.
func (th *theatre) countOf(p *puppet) int {
	if th.seen.note(p.ref); p.twin.counted {
		return p.ref.StrongCount()
	}
	return quietCount(p.ref)
}

func (th *theatre) judgeGroups() {
	var sizes [len(th.groups)]int
	for g := range th.groups {
		members := map[Ref[*puppet]]bool{}
		for n := range th.groups[g].All() {
			r, _ := As[*puppet](n)
			members[r] = true
			sizes[g]++
		}
		found := 0
		for _, p := range th.onStage {
			if is := members[p.ref]; is != (p.twin.inGroup[g] && p.twin.isAwaited()) {
				th.t.Fatalf("value %d: membership of group %d is %t", p.twin.id, g, is)
			} else if is {
				found++
			}
		}
		require.Equal(th.t, found, sizes[g])
	}
	th.shutdowns = slices.DeleteFunc(th.shutdowns, func(s *errorSink) bool {
		cancelled := s.Err() != nil
		require.Equal(th.t, [2]bool{cancelled || sizes[s.group] == 0, cancelled}, [2]bool{s.returned, s.late}, "Shutdown has returned, and late")
		return s.returned
	})
}

// judgeError requires that p's error goes where its context came from, once and on time. It
// reports whether nothing more is to come.
func (th *theatre) judgeError(p *puppet) bool {
	if p.sink == nil {
		return p.twin.stage == stageDead
	}
	due := p.sink.returned
	if p.sink == &th.reporter {
		keeper := p.twin.cycle.outermost(func(v *twin) bool { return v.keyed })
		due = keeper == nil || keeper.unburied == 0
	}
	arrivals := len(slices.DeleteFunc(slices.Clone(p.sink.got), func(q *puppet) bool { return q != p }))
	if arrivals > 1 || due != (arrivals == 1) {
		th.t.Fatalf("value %d: its error has arrived %d times, and due is %t", p.twin.id, arrivals, due)
	}
	return due
}

func (th *theatre) play(steps int) {
	defer close(th.over)
	for range steps {
		th.step()
		th.judge()
	}
	for len(th.held)+len(th.strands) > 0 {
		if th.rng.IntN(len(th.held)+len(th.strands)) < len(th.held) {
			th.letGo()
		} else {
			th.endStrand()
		}
		th.judge()
	}
	require.Zero(th.t, len(th.onStage)+len(th.shutdowns))
	for _, p := range th.reporter.got {
		require.True(th.t, p.sink == &th.reporter, "the error of value %d also reaches OnCloseError", p.twin.id)
	}
}

func TestSteppedModel(t *testing.T) {
	defer OnCloseError(nil)
	var seen sightings
	defer seen.require(t)
	for seed := range uint64(rounds(effort.Pick(60, 400))) {
		passed := t.Run(fmt.Sprint(seed), func(t *testing.T) {
			if seed%2 == 1 {
				defer graph.TieAtOnce()()
			}
			synctest.Test(t, func(t *testing.T) {
				th := &theatre{t: t, rng: rand.New(rand.NewPCG(seed, 0)), over: make(chan struct{}), seen: &seen}
				OnCloseError(func(err error) {
					if !t.Failed() {
						th.reporter.take(err)
					}
				})
				th.play(300)
			})
		})
		if !passed {
			break
		}
	}
}
