// Package shortlanes gives the tests that import it the flag -shortlanes, with which
// their small graphs make lanes too.
package shortlanes

import (
	"flag"

	"github.com/cactus-rc/cactus/internal/graph"
)

func init() {
	flag.BoolFunc("shortlanes", "make lanes in small graphs too", func(value string) error {
		if value == "true" {
			graph.SetMinLane(2)
		}
		return nil
	})
}
