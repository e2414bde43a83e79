package correct

import (
	"container/heap"
	"fmt"
	"maps"
	"net"
	"slices"
	"sync"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/container"
	"github.com/cactus-rc/cactus/vet/testdata/lib"
)

type item struct{ r lib.Handle }

func (i *item) name() string { return i.r.Get().Name }

type shelf struct {
	top    lib.Handle
	byName map[string]lib.Handle
	items  map[string]*item
	list   []lib.Handle
	queue  queue
	index  lib.Index
	seen   map[lib.Handle]bool
	n      int
	spent  bool
	once   sync.Once
}

func (s *shelf) storesClones() {
	r := lib.New("r")
	defer r.Release()
	s.top = r.Clone()
	s.list = append(s.list, r.Clone())
	s.index.Add("r", r.Clone())
	s.byName["r"] = r.Take()
}

func (s *shelf) push(r lib.Handle) { s.list = append(s.list, r) }

func (s *shelf) pop() { s.list = s.list[:len(s.list)-1] }

func (s *shelf) enter(r lib.Handle) (leave func()) {
	s.top = r
	return func() { s.top = lib.Handle{} }
}

func (s *shelf) storesForAWhile(work func()) {
	a, b, c, d, e := lib.New("a"), lib.New("b"), lib.New("c"), lib.New("d"), lib.New("e")
	defer a.Release()
	defer b.Release()
	defer c.Release()
	defer d.Release()
	defer e.Release()
	defer delete(s.byName, "a")
	defer lib.ClearCurrent()
	s.byName["a"] = a
	s.push(b)
	defer s.enter(c)()
	s.index.Add("d", d)
	lib.SetCurrent(e)
	work()
	s.pop()
	s.index.Remove("d")
}

func (s *shelf) storesUnderAnEarlierClosure() {
	undo := func() { *s = shelf{} }
	r := lib.New("r")
	s.top = r
	undo()
	r.Release()
}

func (s *shelf) storesAboveTheTop() {
	r := lib.New("r")
	defer r.Release()
	s.list[s.n] = r
	s.n++
	s.n--
}

func (s *shelf) releasesWhatWasRefused() {
	r := lib.New("r")
	if err := s.index.TryAdd("r", r); err != nil {
		r.Release()
	}
}

func (s *shelf) forgetsWhatWasAccepted() {
	r := lib.New("r")
	defer r.Release()
	if s.index.TryAdd("r", r) == nil {
		r = lib.Handle{}
	}
}

func (s *shelf) maybeKeep(r lib.Handle, keep bool) {
	if keep {
		s.top = r
	}
}

func (s *shelf) saysNotToKeep() {
	r := lib.New("r")
	defer r.Release()
	s.maybeKeep(r, false)
}

func (s *shelf) storesOrReleases(keep bool) {
	r := lib.New("r")
	if keep {
		s.top = r
	}
	if !keep {
		r.Release()
	}
}

func storesInLocals(copied item) {
	r := lib.New("r")
	defer r.Release()
	var s shelf
	s.push(r)
	m := map[string]lib.Handle{}
	m["r"] = r
	copied.r = r
	fmt.Println(copied.name())
}

func (s *shelf) overwrites() {
	old := s.top
	old.Release()
	s.top = lib.New("top")
}

func (s *shelf) deletes(name string) {
	r := s.byName[name]
	defer r.Release()
	delete(s.byName, name)
	i := s.items[name].r
	i.Release()
	maps.DeleteFunc(s.items, func(key string, _ *item) bool { return key == name })
}

func (s *shelf) deletesFirst(name string) {
	i := s.items[name]
	delete(s.items, name)
	r := i.r
	r.Release()
}

func (s *shelf) deletesThroughAnAlias(name string) {
	m := s.byName
	r := s.byName[name]
	delete(m, name)
	r.Release()
}

func (s *shelf) pops() {
	r := s.list[len(s.list)-1]
	r.Release()
	s.pop()
}

func (s *shelf) popsByIndex() {
	s.n--
	r := s.list[s.n]
	r.Release()
}

func (s *shelf) popsWithSlices(i int) {
	r := s.list[i]
	s.list = slices.Delete(s.list, i, i+1)
	r.Release()
}

type queue []lib.Handle

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i].Get().N < q[j].Get().N }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(r any)        { *q = append(*q, r.(lib.Handle)) }
func (q *queue) Pop() any          { *q = (*q)[:len(*q)-1]; return nil }

func (q *queue) shift() {
	r := (*q)[0]
	*q = (*q)[1:]
	r.Release()
}

func (s *shelf) popsAHeap() {
	r := s.queue[0]
	heap.Pop(&s.queue)
	r.Release()
}

func (s *shelf) removesWhatAGetterLends(p *lib.Pool) {
	r, _ := s.index.Find("r")
	s.index.Remove("r")
	r.Release()
	top := p.Peek()
	top.Release()
	p.Pop() //cactus:ignore
}

func (s *shelf) setsAFlag() {
	if !s.spent {
		s.spent = true
		r := s.top
		r.Release()
	}
}

func (s *shelf) clonesFirst() {
	r := s.top
	r = r.Clone()
	defer r.Release()
}

func (s *shelf) Shutdown() {
	r := s.top
	r.Release()
}

func (s *shelf) end() {
	r := s.top
	r.Release()
}

func (s *shelf) wind() {
	r := s.top
	r.Release()
}

func (s *shelf) Drop() { s.wind() }

func (s *shelf) empties() {
	for i := range s.n {
		r := s.list[i]
		r.Release()
	}
	for name := range s.byName {
		r := s.byName[name]
		r.Release()
	}
}

func (s *shelf) evict(i *item) {
	r := i.r
	r.Release()
}

func newShelves() (a, b cactus.Rc[*shelf]) {
	return cactus.NewWithDrop(new(shelf), (*shelf).end), cactus.NewWithDrop(new(shelf), func(s *shelf) { lib.Close(s.top) })
}

type task struct{ r lib.Handle }

func usesUpItsArguments(t *task, byValue item, args []lib.Handle) {
	a, b, c := t.r, byValue.r, args[0]
	a.Release()
	b.Release()
	c.Release()
}

// A view is passed by value.
type view struct {
	r     lib.Handle
	inner *item
}

func (v view) end() { v.inner.r.Release() }

func (v view) with(r lib.Handle) view {
	v.r.Release()
	return view{r: r.Clone()}
}

func (v view) Close() error { return v.r.Close() }

func newView() cactus.Rc[view] { return cactus.NewCloser(view{}) }

func othersKeepTheValue(shared, owner lib.Handle, s *shelf) {
	a, b, c, d := shared.Clone(), lib.New("b"), lib.New("c"), lib.New("d")
	pa, pb, pc, pd := a.Get(), b.Get(), c.Get(), d.Get()
	s.top = b.Clone()
	owner.Get().Next.Set(owner, c)
	s.push(d.Ref().Clone())
	a.Release()
	b.Release()
	c.Release()
	d.Release()
	fmt.Println(pa.N, pb.N, pc.N, pd.N)
}

func constructorKeepsTheValue(d *deque) *lib.Node {
	r := d.add()
	defer r.Release()
	return r.Get()
}

func pointerToTheNextValue(n int) {
	prev := lib.New("")
	for range n {
		cur := lib.New("")
		p := cur.Get()
		prev.Release()
		p.N++
		prev = cur
	}
	prev.Release()
}

func copiesTheValueOut() lib.Node {
	r := lib.New("r")
	defer r.Release()
	return *r.Get()
}

func closesByHand(c net.Conn, given cactus.Rc[net.Conn]) cactus.Rc[net.Conn] {
	r := cactus.NewWithDrop(c, func(net.Conn) {})
	defer r.Release()
	(*r.Get()).Close()
	(*given.Get()).Close()
	return cactus.NewCloser(c)
}

type annotated struct {
	notes container.WeakKeyMap[lib.Node, string]
	open  container.WeakValueMap[string, lib.Node]
}

func (a *annotated) Drop() {
	a.notes.Clear()
	for name := range a.open.All() {
		a.open.Delete(name)
	}
}

func clearsItsWeakMap() cactus.Rc[annotated] { return cactus.New(annotated{}) }

func pointerLeavesItsBlock(fresh bool) int {
	var p *lib.Node
	if fresh {
		r := lib.New("r")
		defer r.Release()
		p = r.Get()
	}
	return p.N
}

func (s *shelf) storesAndThenClones(name string) {
	a := lib.New("a")
	defer a.Release()
	i := &item{r: a}
	s.items[name] = i
	i.r = a.Clone()
}

func (s *shelf) storesAndThenClonesInPlace(name string) {
	a := lib.New("a")
	defer a.Release()
	s.items[name] = &item{r: a}
	s.items[name].r = a.Clone()
}

func (s *shelf) waitsForAnotherToDelete(done <-chan struct{}) {
	r := lib.New("r")
	defer r.Release()
	s.byName["r"] = r
	<-done
}

func newShelf(check func() error) (*shelf, error) {
	r := lib.New("r")
	s := &shelf{byName: make(map[string]lib.Handle)}
	s.byName["r"] = r
	if err := check(); err != nil {
		r.Release()
		return nil, err
	}
	return s, nil
}

func newShelfOrNothing(check func() error) (*shelf, error) {
	r := lib.New("r")
	defer r.Release()
	s := &shelf{byName: make(map[string]lib.Handle)}
	s.byName["r"] = r
	if err := check(); err != nil {
		return nil, err
	}
	r = lib.Handle{}
	return s, nil
}
