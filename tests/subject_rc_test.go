//go:build !arc

package tests

import "github.com/cactus-rc/cactus"

const onArc, strongName = false, "Rc"

type (
	Rc[T any]      = cactus.Rc[T]
	Link[T any]    = cactus.Link[T]
	Ref[T any]     = cactus.Ref[T]
	Weak[T any]    = cactus.Weak[T]
	Pointer[T any] = cactus.Pointer[T]
	Node           = cactus.Node
	Scope          = cactus.Scope
)

var Adopt, Unadopt, OnCloseError = cactus.Adopt, cactus.Unadopt, cactus.OnCloseError

func Hold(nodes ...Node) *Scope { return cactus.Hold(nodes...) }

func New[T any](v T) Rc[T]                       { return cactus.New(v) }
func NewWithDrop[T any](v T, drop func(T)) Rc[T] { return cactus.NewWithDrop(v, drop) }
func NewCyclic[T any](f func(Weak[T]) T) Rc[T]   { return cactus.NewCyclic(f) }
func NewCloser[T any](v T) Rc[T]                 { return cactus.NewCloser(v) }
func View[T any](of Node, v T) Rc[T]             { return cactus.View(of, v) }
func As[T any](n Node) (Ref[T], bool)            { return cactus.As[T](n) }
func CloneAll[T any](hs []Rc[T]) []Rc[T]         { return cactus.CloneAll(hs) }
func CloseAll[T any](hs []Rc[T]) error           { return cactus.CloseAll(hs) }

var Seal func(Node) // package cactus has none
