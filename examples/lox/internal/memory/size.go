package memory

import (
	"errors"
	"strconv"
	"strings"
)

// A Size is a number of bytes.
type Size int64

const (
	kib Size = 1 << (10 * (iota + 1))
	mib
	gib
	tib
)

var units = map[string]Size{
	"": 1, "b": 1,
	"k": kib, "kb": kib, "kib": kib,
	"m": mib, "mb": mib, "mib": mib,
	"g": gib, "gb": gib, "gib": gib,
	"t": tib, "tb": tib, "tib": tib,
}

// Set reads a size such as 512M or 1.5GiB. It refuses one that leaves no room for
// the interpreter itself, which is most likely a number without its unit.
func (s *Size) Set(text string) error {
	text = strings.ToLower(text)
	digits := strings.TrimRight(text, "bgikmt")
	unit, known := units[text[len(digits):]]
	n, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	if !known || err != nil {
		return errors.New("want a size such as 512M or 2G")
	}
	if n *= float64(unit); n >= float64(mib) && n <= float64(1024*tib) {
		*s = Size(n)
		return nil
	}
	return errors.New("want a size from 1M to 1024T")
}
