//go:build shortlanes

package graph

// With this tag, the small graphs of the tests make lanes too.
func init() { minLane = 2 }
