// Package english words the numbers in diagnostics.
package english

import "strconv"

// Count returns n and a noun with a regular plural: "1 value", "9,999 values".
func Count(n int, noun string) string { return Number(n) + " " + noun + Agree(n, "", "s") }

// Number returns n, which must not be negative, with its digits in threes.
func Number(n int) string {
	digits := strconv.Itoa(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Agree returns the words that go with n things.
func Agree(n int, one, many string) string {
	if n == 1 {
		return one
	}
	return many
}
