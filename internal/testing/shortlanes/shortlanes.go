// Package shortlanes gives the tests that import it the flag -shortlanes, with which
// their small graphs make lanes too.
package shortlanes

import (
	"flag"

	"github.com/cactus-rc/cactus/internal/graph"
)

// On reports whether the flag has been given.
var On bool

func init() {
	flag.BoolFunc("shortlanes", "make lanes in small graphs too", func(value string) error {
		if On = value == "true"; On {
			graph.SetMinLane(2)
		}
		return nil
	})
}
