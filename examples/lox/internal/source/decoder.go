package source

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

type encoding uint8

const (
	unknown encoding = iota // until the first read
	unmarked
	markedUTF8
	utf16LE
	utf16BE
	utf32
)

// A mark that starts with another comes before it.
var marks = []struct {
	bytes    string
	encoding encoding
}{
	{"\xef\xbb\xbf", markedUTF8},
	{"\xff\xfe\x00\x00", utf32},
	{"\x00\x00\xfe\xff", utf32},
	{"\xff\xfe", utf16LE},
	{"\xfe\xff", utf16BE},
}

// faultByte, which UTF-8 never has, stands for what a decoder could not decode. So
// a fault keeps its place in the text, and what follows can still be read. An
// unpaired surrogate comes after it, as four hexadecimal digits.
const faultByte = 0xFF

// A decoder drops a byte-order mark, and turns UTF-16 into UTF-8.
type decoder struct {
	in       *bufio.Reader
	encoding encoding
	decoded  []byte // and not yet read
	buffer   []byte // behind decoded
	err      error  // what ended in; it is not read again
}

func (d *decoder) Read(p []byte) (n int, err error) {
	if d.encoding == unknown {
		d.readMark()
	}
	if d.encoding <= markedUTF8 {
		n = copy(p, d.peek(1))
		d.skip(n)
	} else {
		if len(d.decoded) == 0 && d.encoding != utf32 {
			d.decodeUTF16()
		}
		n = copy(p, d.decoded)
		d.decoded = d.decoded[n:]
	}
	if n == 0 {
		return 0, d.err
	}
	return n, nil
}

// peek returns the bytes that have come, after waiting for n of them or an error.
func (d *decoder) peek(n int) []byte {
	if d.err == nil {
		_, d.err = d.in.Peek(n)
	}
	data, _ := d.in.Peek(d.in.Buffered())
	return data
}

func (d *decoder) skip(n int) { _, _ = d.in.Discard(n) } // they have been peeked

// readMark waits for another byte only while those so far begin a mark.
func (d *decoder) readMark() {
	d.encoding = unmarked
	for _, mark := range marks {
		n := 0
		for n < len(mark.bytes) && strings.HasPrefix(string(d.peek(n+1)), mark.bytes[:n+1]) {
			n++
		}
		if n == len(mark.bytes) {
			d.encoding = mark.encoding
			d.skip(n)
			break
		}
	}
	if d.encoding == utf32 {
		d.decoded, d.err = []byte{faultByte}, io.EOF
	}
}

// decodeUTF16 decodes the whole characters that have come, and waits if none has.
func (d *decoder) decodeUTF16() {
	unit := binary.LittleEndian.Uint16
	if d.encoding == utf16BE {
		unit = binary.BigEndian.Uint16
	}
	isHigh := func(data []byte) bool { return unit(data)&0xFC00 == 0xD800 }
	data := d.peek(2)
	if len(data) >= 2 && isHigh(data) {
		data = d.peek(4)
	}
	atEnd, out := errors.Is(d.err, io.EOF), d.buffer[:0]
	for len(data) >= 2 && (len(data) >= 4 || !isHigh(data) || atEnd) {
		r, size := rune(unit(data)), 2
		if len(data) >= 4 && isHigh(data) && unit(data[2:])&0xFC00 == 0xDC00 {
			r, size = utf16.DecodeRune(r, rune(unit(data[2:]))), 4
		}
		if utf16.IsSurrogate(r) {
			out = fmt.Appendf(append(out, faultByte), "%04X", r)
		} else {
			out = utf8.AppendRune(out, r)
		}
		data = data[size:]
	}
	if atEnd && len(data) > 0 {
		out, data = append(out, faultByte), nil
	}
	d.skip(d.in.Buffered() - len(data))
	d.decoded, d.buffer = out, out
}

// explain names the fault at the start of text, which d has given.
func (d *decoder) explain(text string) error {
	switch {
	case d.encoding <= markedUTF8:
		return fmt.Errorf("byte 0x%02X is not valid UTF-8", text[0])
	case d.encoding == utf32:
		return errors.New("UTF-32 is not supported")
	case len(text) < 5:
		return errors.New("the UTF-16 text ends in the middle of a character")
	}
	return fmt.Errorf("unpaired surrogate 0x%s is not valid UTF-16", text[1:5])
}
