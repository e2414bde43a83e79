package arc_test

import (
	"fmt"
	"io"
	"strings"
	"sync"

	"github.com/cactus-rc/cactus/arc"
)

// A version has adopted the segments that it lists.
type version struct{ segments []arc.Ref[segment] }

func newVersion(name string) arc.Arc[version] {
	seg := arc.New(segment{name: name})
	defer seg.Release()
	v := arc.New(version{segments: []arc.Ref[segment]{seg.Ref()}})
	arc.Adopt(v, seg)
	return v
}

// Two versions share a segment, which goes with the later.
func ExampleAdopt() {
	old, next := newVersion("000001.sst"), arc.New(version{})
	for _, seg := range old.Get().segments {
		arc.Adopt(next, seg)
		next.Get().segments = append(next.Get().segments, seg)
	}
	old.Release()
	fmt.Println("the old version has gone")
	next.Release()

	// Output:
	// the old version has gone
	// unmap 000001.sst
}

// Take the Ref out first, so that a Drop finds the owner in order.
func ExampleUnadopt() {
	v := newVersion("expired.sst")
	defer v.Release()
	expired := v.Get().segments[0]
	v.Get().segments = v.Get().segments[1:]
	fmt.Println(arc.Unadopt(v, expired))

	// Output:
	// unmap expired.sst
	// true
}

// Lines of one buffer go to other goroutines with no copy.
func ExampleView() {
	var wg sync.WaitGroup
	buf := arc.NewWithDrop([]byte("GET /a\nGET /b\n"), func([]byte) { fmt.Println("back to the pool") })
	line := arc.View(buf, (*buf.Get())[7:13])
	buf.Release()
	wg.Go(func() {
		defer line.Release()
		fmt.Printf("%s\n", *line.Get())
	})
	wg.Wait()

	// Output:
	// GET /b
	// back to the pool
}

type blob struct{ *strings.Reader }

func (*blob) Drop() { fmt.Println("evict blob") }

// A view as an interface hides the value's type, and does not drop it twice.
func ExampleView_interface() {
	b := arc.New(blob{strings.NewReader("%PDF-1.7")})
	content := arc.View[io.ReaderAt](b, b.Get())
	defer content.Release()
	b.Release()

	magic := make([]byte, 4)
	_, err := (*content.Get()).ReadAt(magic, 0)
	fmt.Println(string(magic), err)

	// Output:
	// %PDF <nil>
	// evict blob
}

// A request keeps values of any types alive until it ends.
func ExampleNode() {
	request := arc.New("GET /")
	defer request.Release()
	r, v := newRoute("db1"), newVersion("000001.sst")
	for _, needed := range []arc.Node{&r.Get().to, v} {
		arc.Adopt(request, needed)
	}
	r.Release()
	v.Release()
	fmt.Println("reply")

	// Output:
	// reply
	// disconnect db1
	// unmap 000001.sst
}

func ExampleAs() {
	r := newRoute("db1")
	defer r.Release()
	for _, n := range []arc.Node{r, &r.Get().to} {
		if b, ok := arc.As[backend](n); ok {
			fmt.Println("backend", b.Get().host)
		}
	}

	// Output:
	// backend db1
	// disconnect db1
}

// A Ref is a map key that stands for its box.
func ExampleRef() {
	v := newVersion("000001.sst")
	defer v.Release()
	seeks := map[arc.Ref[segment]]int{}
	seeks[v.Get().segments[0]]++
	seeks[v.Get().segments[0]]++
	fmt.Println(seeks)

	// Output:
	// map[Ref[arc_test.segment]({000001.sst}):2]
	// unmap 000001.sst
}

// One handle to the version covers the reads of all its segments.
func ExampleRef_Get() {
	v := newVersion("000001.sst")
	defer v.Release()
	for _, seg := range v.Get().segments {
		fmt.Println("search", seg.Get().name)
	}

	// Output:
	// search 000001.sst
	// unmap 000001.sst
}

// An iterator keeps one segment, and lets the rest of the version go.
func ExampleRef_Clone() {
	v := newVersion("000001.sst")
	scanned := v.Get().segments[0].Clone()
	defer scanned.Release()
	v.Release()
	fmt.Println("scan", scanned.Get().name)

	// Output:
	// scan 000001.sst
	// unmap 000001.sst
}

// This method makes a Ref a Pointer.
func ExampleRef_Ref() {
	v := newVersion("000001.sst")
	defer v.Release()
	var p arc.Pointer[segment] = v.Get().segments[0]
	fmt.Println("is the first:", p.Ref() == v.Get().segments[0])

	// Output:
	// is the first: true
	// unmap 000001.sst
}

// What must outlive the version, and yet keep nothing mapped, needs a Weak.
func ExampleRef_Downgrade() {
	v := newVersion("000001.sst")
	hottest := v.Get().segments[0].Downgrade()
	defer hottest.Release()
	v.Release()
	fmt.Println(hottest)

	// Output:
	// unmap 000001.sst
	// Weak[arc_test.segment](dead)
}

func ExampleRef_IsNil() {
	byLevel := map[int]arc.Ref[segment]{}
	fmt.Println("level 0 is empty:", byLevel[0].IsNil())

	// Output: level 0 is empty: true
}

// False is final, but true may be out of date at once: to use the value, upgrade
// a Weak.
func ExampleRef_Alive() {
	v := newVersion("000001.sst")
	seg := v.Get().segments[0]
	v.Release()
	fmt.Println("keep its cached blocks:", seg.Alive())

	// Output:
	// unmap 000001.sst
	// keep its cached blocks: false
}

func ExampleRef_StrongCount() {
	v := newVersion("000001.sst")
	defer v.Release()
	fmt.Println("versions and iterators:", v.Get().segments[0].StrongCount())

	// Output:
	// versions and iterators: 1
	// unmap 000001.sst
}

func ExampleRef_WeakCount() {
	v := newVersion("000001.sst")
	defer v.Release()
	prefetch := v.Get().segments[0].Downgrade()
	defer prefetch.Release()
	fmt.Println("prefetches waiting:", v.Get().segments[0].WeakCount())

	// Output:
	// prefetches waiting: 1
	// unmap 000001.sst
}

func ExampleRef_Format() {
	v := newVersion("000001.sst")
	segments := v.Get().segments
	fmt.Println(segments)
	v.Release()
	fmt.Println(segments)

	// Output:
	// [Ref[arc_test.segment]({000001.sst})]
	// unmap 000001.sst
	// [Ref[arc_test.segment](dead)]
}
