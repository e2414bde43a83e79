// Package lowest gives the tests that import it the flag -lowest. That puts the thresholds
// at their lowest, so that small graphs make lanes and knots too.
package lowest

import (
	"flag"

	"github.com/cactus-rc/cactus/internal/graph"
)

func init() {
	flag.BoolFunc("lowest", "make lanes and knots in small graphs too", func(value string) error {
		if value == "true" {
			graph.SetMinLane(2)
			graph.TieAtOnce()
		}
		return nil
	})
}
