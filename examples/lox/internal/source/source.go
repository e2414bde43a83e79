// Package source turns bytes, as editors save them, into text.
package source

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/cactus-rc/cactus/examples/lox/internal/memory"
)

// ErrLongLine is returned by ReadLine for a line beyond its limit.
var ErrLongLine = errors.New("the line is too long")

// A Reader reads UTF-8, with or without a byte-order mark, and UTF-16 with one. It
// waits for no byte beyond the line that it returns, so it suits a pipe.
type Reader struct {
	decoder decoder
	lines   *bufio.Reader
	meter   *memory.Meter
}

// NewReader returns a reader of r, which asks meter for the memory of long text.
func NewReader(r io.Reader, meter *memory.Meter) *Reader {
	reader := &Reader{decoder: decoder{in: bufio.NewReader(r)}, meter: meter}
	reader.lines = bufio.NewReader(&reader.decoder)
	return reader
}

// ReadLine returns the next line, of at most limit bytes with its ending. At the end
// it returns what is left, and io.EOF. Pass the result to Fault or to Script.
func (r *Reader) ReadLine(limit int) (string, error) {
	line := memory.Text{Meter: r.meter}
	for {
		part, err := r.lines.ReadSlice('\n')
		more := errors.Is(err, bufio.ErrBufferFull)
		switch {
		case err != nil && !more && !errors.Is(err, io.EOF):
			return "", err
		case len(part) > limit-line.Len():
			return "", ErrLongLine
		}
		if err := line.Add(string(part)); err != nil {
			return "", err
		}
		if !more {
			text, joinErr := line.Join()
			if joinErr != nil {
				return "", joinErr
			}
			return text, err
		}
	}
}

// Fault returns an error if r could not decode all of text. Only UTF-16 is decoded:
// other bytes pass as they are.
func (r *Reader) Fault(text string) error {
	if r.decoder.encoding <= markedUTF8 {
		return nil
	}
	if i := firstInvalid(text); i >= 0 {
		return r.decoder.explain(text[i:])
	}
	return nil
}

// Script checks that text from r is a script, and makes its lines end in LF. They
// may end in LF or CRLF, or all in CR. A code page is an error: it cannot be guessed.
func (r *Reader) Script(text string) (string, error) {
	if strings.Contains(text, "\r") {
		if err := r.meter.Reserve(len(text)); err != nil {
			return "", err
		}
	}
	if r.decoder.encoding == unmarked && strings.Contains(text[:min(2, len(text))], "\x00") {
		return "", refusal("", errors.New("a NUL byte suggests UTF-16 without a byte-order mark"))
	}
	if i := firstInvalid(text); i >= 0 {
		return "", refusal(text[:i], r.decoder.explain(text[i:]))
	}
	return normalizeLines(text), nil
}

// TrimHeader drops from the first line of a script a byte-order mark, which each of
// several joined scripts may have, and the text of a #! line. The line's ending
// stays, so that the other lines keep their numbers.
func TrimHeader(line string) string {
	line = strings.TrimPrefix(line, "\ufeff")
	switch {
	case !strings.HasPrefix(line, "#!"):
		return line
	case strings.HasSuffix(line, "\n"):
		return "\n"
	case strings.Contains(line, "\r"): // the whole script, if its lines end in CR
		return line[strings.Index(line, "\r"):]
	}
	return ""
}

func refusal(before string, cause error) error {
	line := strings.Count(normalizeLines(before), "\n") + 1
	return fmt.Errorf("[line %d] Error: %w; save the script as UTF-8", line, cause)
}

// firstInvalid returns the offset of the first byte that is not UTF-8, or -1.
func firstInvalid(text string) int {
	for i, r := range text {
		if r == utf8.RuneError && !strings.HasPrefix(text[i:], "\ufffd") {
			return i
		}
	}
	return -1
}

func normalizeLines(text string) string {
	if strings.Contains(text, "\n") {
		return strings.ReplaceAll(text, "\r\n", "\n")
	}
	return strings.ReplaceAll(text, "\r", "\n")
}
