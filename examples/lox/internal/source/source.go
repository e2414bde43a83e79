// Package source turns the bytes of a script, as editors save them, into text.
package source

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Decode accepts UTF-8, with or without a byte-order mark, and UTF-16 with one.
// Lines may end in LF or CRLF, or all in CR; in the result they end in LF.
// Anything else is an error: a code page cannot be guessed.
func Decode(data []byte) (string, error) {
	text, err := decode(data)
	if err != nil {
		line := strings.Count(normalizeLines(text), "\n") + 1
		return "", fmt.Errorf("[line %d] Error: %w; save the script as UTF-8", line, err)
	}
	return normalizeLines(text), nil
}

// HonorBOM drops a byte-order mark from r, and decodes UTF-16 if the mark says so.
// It is for streams, which Decode cannot wait for.
func HonorBOM(r io.Reader) io.Reader {
	return transform.NewReader(r, unicode.BOMOverride(transform.Nop))
}

// decode returns the text up to the first fault.
func decode(data []byte) (string, error) {
	has := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case has("\xff\xfe\x00\x00"), has("\x00\x00\xfe\xff"):
		return "", errors.New("UTF-32 is not supported")
	case has("\xff\xfe"):
		return decodeUTF16(data[2:], binary.LittleEndian)
	case has("\xfe\xff"):
		return decodeUTF16(data[2:], binary.BigEndian)
	case bytes.IndexByte(data[:min(2, len(data))], 0) >= 0:
		return "", errors.New("a NUL byte suggests UTF-16 without a byte-order mark")
	}
	text := strings.TrimPrefix(string(data), "\ufeff")
	for i, r := range text {
		if r == utf8.RuneError && !strings.HasPrefix(text[i:], "\ufffd") {
			return text[:i], fmt.Errorf("byte 0x%02X is not valid UTF-8", text[i])
		}
	}
	return text, nil
}

// decodeUTF16 is strict, where the usual decoders put in U+FFFD unannounced.
func decodeUTF16(data []byte, order binary.ByteOrder) (string, error) {
	var text strings.Builder
	for ; len(data) >= 2; data = data[2:] {
		r := rune(order.Uint16(data))
		if utf16.IsSurrogate(r) {
			var low rune
			if len(data) >= 4 {
				data = data[2:]
				low = rune(order.Uint16(data))
			}
			first := r
			if r = utf16.DecodeRune(first, low); r == utf8.RuneError {
				return text.String(), fmt.Errorf("unpaired surrogate 0x%04X is not valid UTF-16", first)
			}
		}
		text.WriteRune(r)
	}
	if len(data) > 0 {
		return text.String(), errors.New("the UTF-16 text ends in the middle of a character")
	}
	return text.String(), nil
}

func normalizeLines(text string) string {
	if strings.Contains(text, "\n") {
		return strings.ReplaceAll(text, "\r\n", "\n")
	}
	return strings.ReplaceAll(text, "\r", "\n")
}
