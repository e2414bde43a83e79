// Package linker lets package container make links in its own name, with no
// help from the exported API of package cactus.
package linker

import "github.com/cactus-rc/cactus/internal/graph"

// Funcs find the vertex of a Node, which is cactus.Node: this package cannot
// name that.
type Funcs[Node any] struct {
	// Vertex makes one if need be. If node is nil or dead, it panics with an error
	// that names the call, the role of node, and the type of other.
	Vertex func(call, role string, node, other Node) *graph.Vertex
	// Existing returns nil if there is none. A dead box has one while it is owned.
	Existing func(node Node) *graph.Vertex
}

var funcs any

// Set is called by package cactus as it is initialized.
func Set[Node any](f Funcs[Node]) { funcs = f }

// Get returns what was given to Set.
func Get[Node any]() Funcs[Node] { return funcs.(Funcs[Node]) }
