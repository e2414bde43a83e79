package arc_test

import (
	"fmt"
	"io"
	"log"
	"os"

	"github.com/cactus-rc/cactus/arc"
)

// mirror starts one upload of the file for each host, and does not wait for them.
func mirror(f *os.File, hosts []string, upload func(f *os.File, host string)) {
	file := arc.NewCloser(f) // the first handle
	defer file.Release()
	for _, host := range hosts {
		mine := file.Clone() // one more handle, for this goroutine
		go func() {
			defer mine.Release() // whichever Release is the last closes f
			upload(mine.Value(), host)
		}()
	}
}

// No goroutine knows whether it will be the last to use the file.
func Example_sharedFile() {
	r, w, err := os.Pipe()
	if err != nil {
		log.Fatal(err)
	}
	defer r.Close()
	mirror(w, []string{"east", "west"}, func(f *os.File, host string) { fmt.Fprintln(f, "upload to", host) })
	if _, err := io.Copy(os.Stdout, r); err != nil { // returns once w has been closed
		log.Fatal(err)
	}

	// Unordered output:
	// upload to east
	// upload to west
}
