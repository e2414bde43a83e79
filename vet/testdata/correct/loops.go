package correct

import (
	"fmt"
	"iter"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/vet/testdata/lib"
)

func cursor(head lib.Handle) {
	for cur := head.Clone(); !cur.IsNil(); {
		next := cur.Get().Next.Clone()
		cur.Release()
		cur = next
	}
}

func cursorWithDefer(head lib.Handle, name string) lib.Handle {
	cur := head.Clone()
	defer cur.Release()
	var next lib.Handle
	for !cur.IsNil() {
		if cur.Get().Name == name {
			return cur.Take()
		}
		next = cur.Get().Next.Clone()
		cur.Release()
		cur = next
	}
	return lib.Handle{}
}

func cursorWithClosure(head lib.Handle, steps int) {
	cur := head.Clone()
	defer func() { cur.Release() }()
	for range steps {
		old := cur
		cur = cur.Get().Next.Clone()
		old.Release()
	}
}

func twoCursors(head lib.Handle, steps int) {
	prev, cur := lib.Handle{}, head.Clone()
	for range steps {
		prev.Release()
		prev, cur = cur, cur.Get().Next.Clone()
	}
	prev, cur = cur, prev
	prev.Release()
	cur.Release()
}

func borrowedCursor(head lib.Handle) {
	for cur := head.Ref(); !cur.IsNil(); cur = cur.Get().Next.Ref() {
		fmt.Println(cur.Get().Name)
	}
}

func ring(n int) lib.Handle {
	var first, prev lib.Handle
	for i := range n {
		cur := lib.New("")
		if i == 0 {
			first = cur.Clone()
		} else {
			prev.Get().Next.Set(prev, cur)
			prev.Release()
		}
		prev = cur
	}
	prev.Get().Next.Set(prev, first)
	prev.Release()
	return first
}

func ringThatCounts(n int) lib.Handle {
	first := lib.New("")
	prev := first
	for i := 1; i < n; i++ {
		cur := lib.New("")
		prev.Get().Next.Set(prev, cur)
		if i > 1 {
			prev.Release()
		}
		prev = cur
	}
	prev.Get().Next.Set(prev, first)
	if prev != first {
		prev.Release()
	}
	return first
}

func ringThatCompares(n int) lib.Handle {
	first := lib.New("")
	prev := first
	for range n {
		cur := cactus.New(lib.Node{})
		prev.Get().Next.Set(prev, cur)
		if prev != first {
			prev.Release()
		}
		prev = cur
	}
	if prev != first {
		prev.Release()
	}
	return first
}

func chainThroughCopies(head lib.Handle, n int) {
	tail := head
	for range n {
		cur := lib.New("")
		tail.Get().Next.Set(tail, cur)
		tail = cur
		cur.Release()
	}
}

func keepsTheLast(names []string) (last lib.Handle) {
	for i := len(names) - 1; i >= 0; i-- {
		r := lib.New(names[i])
		if i == len(names)-1 {
			last = r
			continue
		}
		r.Release()
	}
	return last
}

func best(ws []lib.Weak) (best lib.Handle) {
	for _, w := range ws {
		r, ok := w.Upgrade()
		switch {
		case !ok:
		case best.IsNil():
			best = r
		case r.Get().N > best.Get().N:
			best.Release()
			best = r
		default:
			r.Release()
		}
	}
	return best
}

func labelled(rows [][]lib.Weak) {
rows:
	for _, row := range rows {
		head := lib.New("head")
		for _, w := range row {
			r, ok := w.Upgrade()
			if !ok {
				head.Release()
				continue rows
			}
			if r.Get().N < 0 {
				r.Release()
				head.Release()
				break rows
			}
			r.Release()
		}
		head.Release()
	}
}

func defersInLoop(names []string) {
	for _, name := range names {
		r := lib.New(name)
		defer r.Release()
		fmt.Println(r.Get().Name)
	}
}

func slicesOfHandles(n int) {
	nodes := make([]lib.Handle, n)
	for i := range nodes {
		nodes[i] = lib.New("")
	}
	for i, node := range nodes {
		node.Get().Next.Set(nodes[i], nodes[(i+1)%n])
	}
	for i := 1; i < n; i++ {
		nodes[i].Release()
	}
	fmt.Println(nodes[0].Get().Name)
	nodes[0].Release()
}

func breadthFirst(root lib.Handle) {
	queue := []lib.Handle{root.Clone()}
	for len(queue) > 0 {
		r := queue[0]
		queue = queue[1:]
		for _, kid := range r.Get().Kids {
			queue = append(queue, kid.Clone())
		}
		r.Release()
	}
}

func all(head lib.Handle) iter.Seq[lib.Handle] {
	return func(yield func(lib.Handle) bool) {
		cur := head.Clone()
		defer cur.Release()
		for !cur.IsNil() && yield(cur) {
			next := cur.Get().Next.Clone()
			cur.Release()
			cur = next
		}
	}
}

func fresh(names []string) iter.Seq[lib.Handle] {
	return func(yield func(lib.Handle) bool) {
		for _, name := range names {
			if r := lib.New(name); !yield(r) {
				return
			}
		}
	}
}

func rangesOverFuncs(head lib.Handle) lib.Handle {
	for r := range fresh(nil) {
		r.Release()
	}
	for r := range all(head) {
		if r.Get().N > 0 {
			return r.Clone()
		}
	}
	return lib.Handle{}
}

func defersEachTurn(head lib.Handle) {
	for cur := head.Clone(); !cur.IsNil(); cur = cur.Get().Next.Clone() {
		defer cur.Release()
	}
}

func releasesOnTheLastTurn(names []string) {
	r := lib.New("r")
	defer r.Release()
	for i := range names {
		r.Get().N++
		if i == len(names)-1 {
			r.Release()
		}
	}
	var last lib.Handle
	for i := 0; i < len(names); i++ {
		if cur := lib.New(names[i]); i < len(names)-1 {
			cur.Release()
		} else {
			last = cur
		}
	}
	last.Release()
}

func greatest(links []cactus.Link[lib.Node]) (best lib.Handle) {
	at := -1
	for i, link := range links {
		if at < 0 || link.Get().N > best.Get().N {
			if at >= 0 {
				best.Release()
			}
			best, at = link.Clone(), i
		}
	}
	return best
}

func batches(xs []int, out chan<- lib.Handle) {
	var r lib.Handle
	n := 0
	for _, x := range xs {
		if n == 0 {
			r = lib.New("batch")
		}
		r.Get().N += x
		if n++; n == 10 {
			out <- r.Take()
			n = 0
		}
	}
	if n > 0 {
		out <- r
	}
}

func reverse(head lib.Handle) (prev lib.Handle) {
	for cur := head.Clone(); !cur.IsNil(); {
		next := cur.Get().Next.Clone()
		cur.Get().Next.Set(cur, prev)
		prev.Release()
		prev, cur = cur, next
	}
	return prev
}

func ancestors(first lib.Weak, parent func(*lib.Node) *lib.Weak) {
	for p, ok := first.Upgrade(); ok; {
		next, more := parent(p.Get()).Upgrade()
		p.Release()
		p, ok = next, more
	}
}

func cons(name string, tail lib.Handle) lib.Handle {
	n := lib.New(name)
	n.Get().Next.Set(n, tail)
	tail.Release()
	return n
}

func conses(names []string) (list lib.Handle) {
	for _, name := range names {
		list = cons(name, list)
		list = cons(name, list.Take())
	}
	return list
}

func blankNode() lib.Handle { return cactus.New(lib.Node{}) }

func chainThatComparesRefs(n int) lib.Handle {
	head := blankNode()
	prev := head
	for range n {
		next := blankNode()
		prev.Get().Next.Set(prev, next)
		if prev.Ref() != head.Ref() {
			prev.Release()
		}
		prev = next
	}
	if prev.Ref() != head.Ref() {
		prev.Release()
	}
	return head
}

func asksWhetherForRan(n int) lib.Handle {
	head := lib.New("")
	prev := head
	for i := 0; i < n; i++ {
		next := lib.New("")
		prev.Get().Next.Set(prev, next)
		if i > 0 {
			prev.Release()
		}
		prev = next
	}
	if n > 0 {
		prev.Release()
	}
	return head
}

func asksWhetherRangeRan(n int, names []string) {
	var counted, named lib.Handle
	for range n {
		counted.Release()
		counted = lib.New("")
	}
	for _, name := range names {
		named.Release()
		named = lib.New(name)
	}
	if n != 0 {
		counted.Release()
	}
	if len(names) > 0 {
		named.Release()
	}
}
