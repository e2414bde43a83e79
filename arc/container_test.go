package arc_test

import (
	"fmt"
	"iter"
	"math"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/cactustest"
	"github.com/cactus-rc/cactus/internal/track"
)

// A crate has a container of each kind, and logs its drop.
type crate struct {
	name   string
	log    *[]string
	onDrop func(*crate)
	list   arc.Slice[crate]
	named  arc.Map[string, crate]
}

func (c *crate) Drop() {
	*c.log = append(*c.log, c.name)
	if c.onDrop != nil {
		c.onDrop(c)
	}
}

// A depot makes crates, and has their log.
type depot struct{ dropped []string }

func newDepot(t *testing.T) *depot {
	cactustest.CheckLeaks(t)
	return new(depot)
}

func (d *depot) crate(name string) arc.Arc[crate] { return arc.New(crate{name: name, log: &d.dropped}) }

// fill appends new crates, which only the owner keeps.
func (d *depot) fill(owner arc.Arc[crate], names ...string) (refs []arc.Ref[crate]) {
	for _, name := range names {
		c := d.crate(name)
		owner.Get().list.Append(owner, c)
		refs = append(refs, c.Ref())
		c.Release()
	}
	return refs
}

func crateNames[K any](all iter.Seq2[K, arc.Ref[crate]]) (text string) {
	for k, r := range all {
		text += fmt.Sprint(k, "=", r.Get().name, " ")
	}
	return text
}

func panicOf(f func()) (err error) {
	defer func() { err, _ = recover().(error) }()
	f()
	return nil
}

func TestSliceEdits(t *testing.T) {
	d := newDepot(t)
	owner := d.crate("owner")
	s, refs := &owner.Get().list, d.fill(owner, "a", "b", "c", "d")
	s.Append(owner, refs[1])
	assert.True(t, s.Remove(owner, refs[1]))
	assert.False(t, s.Remove(owner, owner))
	assert.Equal(t, "0=a 1=c 2=d 3=b ", crateNames(s.All()))

	first, ok := s.PopFront(owner)
	require.True(t, ok)
	assert.Equal(t, 1, first.StrongCount())
	assert.Empty(t, d.dropped)
	first.Release()

	s.Replace(owner, owner.Ref(), refs[3], refs[3])
	assert.Equal(t, []string{"a", "c", "b"}, d.dropped)
	assert.Equal(t, "0=owner 1=d 2=d ", crateNames(s.All()))
	owner.Release()
	assert.Equal(t, []string{"a", "c", "b", "owner", "d"}, d.dropped)
}

func TestMapEdits(t *testing.T) {
	d := newDepot(t)
	owner := d.crate("owner")
	defer owner.Release()
	m, refs := &owner.Get().named, d.fill(owner, "a", "b", "c")
	for i, k := range []string{"z", "y", "x"} {
		m.Store(owner, k, refs[i])
	}
	owner.Get().list.Replace(owner)
	m.Store(owner, "y", refs[1])
	m.Store(owner, "z", refs[2])
	assert.Equal(t, "z=c y=b x=c ", crateNames(m.All()))
	assert.True(t, m.Delete(owner, "y"))
	assert.False(t, m.Delete(owner, "y"))
	assert.Equal(t, []string{"a", "b"}, d.dropped)

	c, ok := m.Load("x")
	defer c.Release()
	assert.True(t, ok && c.Ref() == refs[2] && c.StrongCount() == 3 && m.Len() == 2)
	none, ok := m.Load("y")
	assert.True(t, !ok && none.IsNil())
}

func TestMapKeysAreThoseOfAGoMap(t *testing.T) {
	owner := newDepot(t).crate("owner")
	defer owner.Release()
	var m arc.Map[any, crate]
	m.Replace(owner, map[any]arc.Ref[crate]{math.NaN(): owner.Ref(), nil: owner.Ref()})
	m.Store(owner, math.NaN(), owner)
	assert.Panics(t, func() { m.Store(owner, []int{}, owner) })
	assert.Panics(t, func() { m.Load([]int{}) })
	assert.Equal(t, 4, owner.StrongCount())
	m.Replace(owner, nil)
	assert.Equal(t, 1, owner.StrongCount())
}

func TestTheOrderOfDropsIsNotThatOfAGoMap(t *testing.T) {
	d := newDepot(t)
	owner := d.crate("owner")
	defer owner.Release()
	names, entries := []string{"a", "b", "c", "d", "e", "f", "g", "h", "i"}, map[string]arc.Ref[crate]{}
	for i, r := range d.fill(owner, names...) {
		entries[names[i]] = r
	}
	owner.Get().named.Replace(owner, entries)
	owner.Get().list.Replace(owner)
	owner.Get().named.Replace(owner, nil)
	assert.Equal(t, names, d.dropped)
}

func TestAllHoldsTheElementsOfOneMoment(t *testing.T) {
	d := newDepot(t)
	owner := d.crate("owner")
	d.fill(owner, "a", "b", "c")
	for i, r := range owner.Get().list.All() {
		owner.Release()
		assert.Equal(t, []string{"owner", "a", "b"}[:i+1], d.dropped)
		assert.True(t, r.Alive())
	}
	assert.Len(t, d.dropped, 4)
}

func TestAllLetsGoHoweverItsLoopEnds(t *testing.T) {
	for name, end := range map[string]func(){"break": func() {}, "panic": func() { panic("body") }, "Goexit": runtime.Goexit} {
		t.Run(name, func(t *testing.T) {
			d := newDepot(t)
			owner := d.crate("owner")
			d.fill(owner, "a", "b", "c")[1].Get().onDrop = func(*crate) { panic("drop") }
			panicked := make(chan any)
			go func() {
				defer func() { panicked <- recover() }()
				for range owner.Get().list.All() {
					owner.Release()
					end()
					break
				}
			}()
			assert.Equal(t, map[string]any{"break": "drop", "panic": "body", "Goexit": "drop"}[name], <-panicked)
			assert.Equal(t, []string{"owner", "a", "b", "c"}, d.dropped)
		})
	}
}

func TestAShortLoopDoesNotAllocate(t *testing.T) {
	d := new(depot)
	owner := d.crate("owner")
	defer owner.Release()
	d.fill(owner, "a", "b", "c", "d")
	letters := 0
	assert.Zero(t, testing.AllocsPerRun(10, func() {
		for _, r := range owner.Get().list.All() {
			letters += len(r.Get().name)
		}
	}))
	assert.Equal(t, 44, letters)
}

func TestAQueueKeepsToOneArray(t *testing.T) {
	if track.Debug {
		t.Skip("the history allocates")
	}
	allocs := func() float64 {
		d := new(depot)
		owner := d.crate("owner")
		defer owner.Release()
		d.fill(owner, "a", "b", "c")
		return testing.AllocsPerRun(1, func() {
			for range 100 {
				h, _ := owner.Get().list.PopFront(owner)
				owner.Get().list.Append(owner, h)
				h.Release()
			}
		})
	}
	// Other goroutines' allocations count too, but only the queue's recur in a fresh queue.
	assert.Zero(t, min(allocs(), allocs(), allocs()))
}

func TestADestructorMayUseItsContainers(t *testing.T) {
	d := newDepot(t)
	owner := d.crate("owner")
	self := owner.Ref()
	d.fill(owner, "a", "b")
	owner.Get().list.Append(owner, owner)
	owner.Get().named.Store(owner, "self", owner)
	owner.Get().onDrop = func(c *crate) {
		assert.Equal(t, "0=a 1=b 2=owner ", crateNames(c.list.All()))
		_, ok := c.named.Load("self")
		assert.False(t, ok)
		for h, ok := c.list.PopFront(self); ok; h, ok = c.list.PopFront(self) {
			h.Release()
		}
		assert.Equal(t, []string{"owner", "a", "b"}, d.dropped)
	}
	owner.Release()
}

func TestAnElementsDestructorSeesTheWholeChange(t *testing.T) {
	for _, sealed := range []bool{false, true} {
		d := newDepot(t)
		owner := d.crate("owner")
		s := &owner.Get().list
		for _, name := range []string{"a", "b", "c"} {
			c := d.crate(name)
			c.Get().onDrop = func(c *crate) {
				assert.Zero(t, s.Len())
				if c.name == "c" {
					owner.Release()
				}
				panic(c.name)
			}
			if sealed {
				arc.Seal(c)
			}
			s.Append(owner, c)
			c.Release()
		}
		assert.PanicsWithValue(t, "a", func() { s.Replace(owner) })
		assert.Equal(t, []string{"a", "b", "c", "owner"}, d.dropped)
	}
}

func TestADeadElementCanBeRemoved(t *testing.T) {
	d := newDepot(t)
	owner, c := d.crate("owner"), d.crate("c")
	defer owner.Release()
	s, ref := &owner.Get().list, c.Ref()
	c.Get().onDrop = func(*crate) { s.Replace(owner, ref, ref, ref) }
	c.Release()
	for _, r := range s.All() {
		assert.True(t, r == ref && !r.Alive())
	}
	dead, ok := s.PopFront(owner)
	assert.True(t, ok)
	assert.ErrorIs(t, panicOf(func() { dead.Get() }), cactus.ErrDropped)
	dead.Release()
	assert.True(t, s.Remove(owner, ref))
	s.Replace(owner)
	assert.Zero(t, s.Len())
}

func TestMisuseOfAContainerChangesNothing(t *testing.T) {
	d := newDepot(t)
	owner, wrong, sealed, gone := d.crate("owner"), d.crate("wrong"), d.crate("sealed"), d.crate("gone")
	defer owner.Release()
	defer wrong.Release()
	defer sealed.Release()
	dead := gone.Ref()
	gone.Release()
	arc.Seal(sealed)
	s, m, a := &owner.Get().list, &owner.Get().named, d.fill(owner, "a")[0]
	m.Store(owner, "k", a)
	arc.Adopt(wrong, a) // which must not pass for the container's link
	for i, c := range []struct {
		cause error
		call  func()
	}{
		{cactus.ErrNotAdopted, func() { s.Append(wrong, sealed) }},
		{cactus.ErrNotAdopted, func() { s.Remove(wrong, a) }},
		{cactus.ErrNotAdopted, func() { s.PopFront(wrong) }},
		{cactus.ErrNotAdopted, func() { s.Replace(wrong) }},
		{cactus.ErrNotAdopted, func() { m.Store(wrong, "k", sealed) }},
		{cactus.ErrNotAdopted, func() { m.Delete(wrong, "other") }},
		{cactus.ErrDropped, func() { s.PopFront(dead) }},
		{cactus.ErrDropped, func() { s.Replace(owner, sealed.Ref(), a, dead) }},
		{cactus.ErrNil, func() { s.Replace(owner, sealed.Ref(), arc.Ref[crate]{}) }},
		{cactus.ErrNil, func() { m.Store(owner, "k", nil) }},
		{cactus.ErrSealed, func() { s.Remove(sealed, a) }},
	} {
		err := panicOf(c.call)
		assert.ErrorIs(t, err, c.cause, i)
		assert.Regexp(t, `^cactus: (Slice|Map)\.\w+ .*arc_test.crate`, err, i)
		assert.Equal(t, "0=a k=a 3 1", fmt.Sprint(crateNames(s.All()), crateNames(m.All()), a.StrongCount(), sealed.StrongCount()), i)
	}
	arc.Unadopt(owner, a)
	arc.Unadopt(owner, a)
	assert.ErrorIs(t, panicOf(func() { s.Remove(owner, a) }), cactus.ErrNotAdopted)
}

func shallowCopy[T any](p *T) T { return *p }

func TestMakeMutCopiesAContainer(t *testing.T) {
	for _, originalFirst := range []bool{false, true} {
		d := newDepot(t)
		original := d.crate("owner")
		refs := d.fill(original, "a", "b")
		original.Get().named.Store(original, "k", refs[0])
		original.Get().named.Delete(original, "k")
		copied := original.Clone()
		copied.MakeMut(shallowCopy)
		stranger := arc.New(0)
		assert.ErrorIs(t, panicOf(func() { copied.Get().list.Remove(stranger, refs[0]) }), cactus.ErrNotAdopted)
		stranger.Release()

		edits := []func(){
			func() { copied.Get().list.Remove(copied, refs[0]); copied.Get().named.Store(copied, "k", refs[1]) },
			func() { original.Get().list.Remove(original, refs[1]); d.fill(original, "c") },
		}
		if originalFirst {
			edits[0], edits[1] = edits[1], edits[0]
		}
		edits[0]()
		edits[1]()
		assert.Equal(t, "0=a 1=c ", crateNames(original.Get().list.All())+crateNames(original.Get().named.All()))
		assert.Equal(t, "0=b k=b ", crateNames(copied.Get().list.All())+crateNames(copied.Get().named.All()))
		original.Release()
		copied.Release()
		assert.Equal(t, []string{"owner", "a", "c", "owner", "b"}, d.dropped)
	}
}

func TestContainerMayMoveAfterMakeMutHasCopiedItsOwner(t *testing.T) {
	d := newDepot(t)
	original := d.crate("owner")
	d.fill(original, "a")
	copied := original.Clone()
	copied.MakeMut(shallowCopy)
	for _, owner := range []*arc.Arc[crate]{&original, &copied} {
		assert.Empty(t, d.dropped)
		moved := shallowCopy(owner.Get())
		owner.Get().list = arc.Slice[crate]{}
		moved.list.Replace(*owner)
		defer owner.Release()
	}
	assert.Equal(t, []string{"a"}, d.dropped)
}

func TestMakeMutMovesAContainer(t *testing.T) {
	d := newDepot(t)
	owner := d.crate("owner")
	defer func() { owner.Release() }()
	refs, weak := d.fill(owner, "a", "b"), owner.Downgrade()
	defer weak.Release()
	assert.True(t, owner.MakeMut(nil).list.Remove(owner, refs[0]))
	assert.Equal(t, []string{"a"}, d.dropped)
}

func TestMakeMutMayCopyWhileOthersRead(t *testing.T) {
	d := newDepot(t)
	shared := d.crate("owner")
	defer shared.Release()
	d.fill(shared, "a")
	read := make(chan string)
	go func() { read <- crateNames(shared.Get().list.All()) }()
	mine := shared.Clone()
	defer mine.Release()
	mine.MakeMut(shallowCopy).list.Replace(mine)
	assert.Equal(t, "0=a ", <-read)
}
