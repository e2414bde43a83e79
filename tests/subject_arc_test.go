//go:build arc

package tests

import "github.com/cactus-rc/cactus/arc"

const onArc, strongName = true, "Arc"

type (
	Rc[T any]      = arc.Arc[T]
	Link[T any]    = arc.Link[T]
	Ref[T any]     = arc.Ref[T]
	Weak[T any]    = arc.Weak[T]
	Pointer[T any] = arc.Pointer[T]
	Node           = arc.Node
	Scope          = arc.Scope
)

var Adopt, Unadopt, OnCloseError = arc.Adopt, arc.Unadopt, arc.OnCloseError

func Hold(nodes ...Node) *Scope { return arc.Hold(nodes...) }

func New[T any](v T) Rc[T]                       { return arc.New(v) }
func NewWithDrop[T any](v T, drop func(T)) Rc[T] { return arc.NewWithDrop(v, drop) }
func NewCyclic[T any](f func(Weak[T]) T) Rc[T]   { return arc.NewCyclic(f) }
func NewCloser[T any](v T) Rc[T]                 { return arc.NewCloser(v) }
func View[T any](of Node, v T) Rc[T]             { return arc.View(of, v) }
func As[T any](n Node) (Ref[T], bool)            { return arc.As[T](n) }
func CloneAll[T any](hs []Rc[T]) []Rc[T]         { return arc.CloneAll(hs) }
func CloseAll[T any](hs []Rc[T]) error           { return arc.CloseAll(hs) }

var Seal = arc.Seal
