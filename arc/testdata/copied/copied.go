// Package copied is vetted by TestGoVetObjectsToACopiedCount.
package copied

import "github.com/cactus-rc/cactus/arc"

// A Table counts by hand.
type Table struct{ refs arc.Count[Table] }

// Copy copies a live count.
func Copy(t *Table) *Table {
	copied := *t
	return &copied
}
