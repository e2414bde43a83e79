package source

import (
	"encoding/binary"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/examples/lox/internal/memory"
)

// A silentPipe fails a test that would wait for it.
type silentPipe struct{ t *testing.T }

func (p silentPipe) Read([]byte) (int, error) {
	p.t.Error("read beyond the line")
	return 0, io.EOF
}

func TestReadLineWaitsForNoMore(t *testing.T) {
	for data, want := range map[string]string{
		"\n": "\n", "y\n": "y\n", "\xef\n": "\xef\n", "\xef\xbb\n": "\xef\xbb\n", "\xef\xbb\xbf\n": "\n", "\x00\n": "\x00\n",
		"\xff\n": "\xff\n", "\xff\xfe\n\x00": "\n", "\xfe\xff\x00\n": "\n", "\xff\xfe\x3c\xd8\x35\xdf\n\x00": "🌵\n",
	} {
		in := io.MultiReader(iotest.OneByteReader(strings.NewReader(data)), silentPipe{t})
		line, err := NewReader(in, new(memory.Meter)).ReadLine(10)
		require.NoError(t, err)
		assert.Equal(t, want, line)
	}
}

func TestUTF16AgreesWithTheStandardLibrary(t *testing.T) {
	alphabet := []uint16{'a', 'é', '\r', 0x0A00, 0x010A, 0xFEFF, 0xD83C, 0xDF35}
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		units := []uint16{0xFEFF}
		for range random.IntN(3000) {
			if seed%4 < 2 { // any order, so with faults
				units = append(units, alphabet[random.IntN(len(alphabet))])
			} else {
				units = append(units, alphabet[random.IntN(6)], 0xD83C, 0xDF35)
			}
		}
		data, err := binary.Append(nil, []binary.ByteOrder{binary.LittleEndian, binary.BigEndian}[seed%2], units)
		require.NoError(t, err)
		var in io.Reader = strings.NewReader(string(data))
		if seed%3 == 0 {
			in = iotest.OneByteReader(in)
		}
		r := NewReader(in, new(memory.Meter))
		line, err := r.ReadLine(1 << 20)
		require.ErrorIs(t, err, io.EOF)

		want := utf16.Decode(units[1:])
		if i := slices.Index(want, '\ufffd'); i >= 0 {
			require.ErrorContains(t, r.Fault(line), "unpaired surrogate")
			require.Equal(t, string(want[:i]), line[:firstInvalid(line)])
		} else {
			require.NoError(t, r.Fault(line))
			require.Equal(t, string(want), line)
		}
	}
}

func TestReadLineLimit(t *testing.T) {
	r := NewReader(strings.NewReader("abc\nabcd\n"), new(memory.Meter))
	_, err := r.ReadLine(4)
	require.NoError(t, err)
	_, err = r.ReadLine(4)
	require.ErrorIs(t, err, ErrLongLine)
}
