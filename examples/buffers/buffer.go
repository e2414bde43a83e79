package main

import (
	"io"
	"sync"

	"github.com/cactus-rc/cactus/arc"
)

// A Buffer is bytes that many goroutines may read. A new Buffer has one reference.
// After the last Free its memory is used again, so neither the Buffer nor the result
// of Bytes may be kept beyond that.
type Buffer interface {
	Bytes() []byte
	// Slice returns a new Buffer with Bytes()[from:to], and copies nothing.
	Slice(from, to int) Buffer
	// Ref adds a reference.
	Ref()
	// Free ends a reference.
	Free()
}

const blockSize = 4096

var (
	blocks = sync.Pool{New: func() any { return new(block) }}
	pieces = sync.Pool{New: func() any { return new(piece) }}
)

// A block is a Buffer that has its own memory.
type block struct {
	refs   arc.Count[block]
	size   int
	memory [blockSize]byte
}

// readBuffer returns the result of one Read. The caller frees the Buffer, which may
// have bytes even if there is an error.
func readBuffer(r io.Reader) (Buffer, error) {
	b := blocks.Get().(*block)
	b.refs.Init(b, (*block).recycle)
	var err error
	b.size, err = r.Read(b.memory[:])
	return b, err
}

func (b *block) Bytes() []byte             { return b.memory[:b.size:b.size] }
func (b *block) Slice(from, to int) Buffer { return newPiece(b, b.Bytes()[from:to:to]) }
func (b *block) Ref()                      { b.refs.Retain() }
func (b *block) Free()                     { b.refs.Release() }

func (b *block) recycle() error {
	blocks.Put(b)
	return nil
}

// A piece is a Buffer that is a part of a block.
type piece struct {
	refs arc.Count[piece]
	// The piece has one reference to its block. An arc.Link would end by itself, but
	// it allocates, and there is no cycle here for it to collect.
	block *block
	bytes []byte
}

func newPiece(b *block, bytes []byte) *piece {
	b.Ref()
	p := pieces.Get().(*piece)
	p.block, p.bytes = b, bytes
	p.refs.Init(p, (*piece).recycle)
	return p
}

func (p *piece) Bytes() []byte             { return p.bytes }
func (p *piece) Slice(from, to int) Buffer { return newPiece(p.block, p.bytes[from:to:to]) }
func (p *piece) Ref()                      { p.refs.Retain() }
func (p *piece) Free()                     { p.refs.Release() }

func (p *piece) recycle() error {
	p.block.Free()
	p.block, p.bytes = nil, nil
	pieces.Put(p) // last, since another goroutine may take p at once
	return nil
}
