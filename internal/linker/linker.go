// Package linker lets package container make links in its own name. Package
// cactus sets the functions as it is initialized, and so exports nothing for
// that. Each node is a cactus.Node, which this package cannot name.
package linker

import "github.com/cactus-rc/cactus/internal/graph"

var (
	// Ends returns the vertices for a new link. It panics as Adopt would.
	Ends func(call string, owner, child any) (o, c *graph.Vertex)
	// Vertex returns the vertex of a node, and panics if that is nil or dead.
	Vertex func(call, role string, node, other any) *graph.Vertex
)
