package arc_test

import (
	"fmt"
	"sync"

	"github.com/cactus-rc/cactus/arc"
)

type accessLog struct{ name string }

func (l *accessLog) Drop() { fmt.Println("close", l.name) }

type request struct {
	path string
	log  arc.Link[accessLog]
}

func (r *request) Drop() { fmt.Println("write", r.path, "to", r.log.Get().name) }

// Every request links to one log. The log is sealed first, so the requests share
// no lock. The log still closes after the last of them.
func ExampleSeal() {
	log := arc.New(accessLog{name: "access.log"})
	arc.Seal(log)

	var wg sync.WaitGroup
	for range 2 {
		r := arc.New(request{path: "/index.html"})
		r.Get().log.Set(r, log)
		wg.Go(func() { r.Release() })
	}
	log.Release()
	wg.Wait()

	// Output:
	// write /index.html to access.log
	// write /index.html to access.log
	// close access.log
}
