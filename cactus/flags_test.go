package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestWithout(t *testing.T) {
	for args, want := range map[string]string{
		"-fix ./...":               "./...",
		"--fix=true -tags fix fix": "-tags fix fix",
		"-c 3 -fixed -c=2 -fix .":  "-fixed .",
		"-race -c":                 "-race",
	} {
		assert.Equal(t, want, strings.Join(without(strings.Fields(args), "fix", "c"), " "))
	}
}

func TestReleaseOf(t *testing.T) {
	for v, want := range map[string]string{
		"go1.25.10\n":         "go1.25",
		"go1.26.8 X:jsonv2":   "go1.26",
		"go1.26.8-X:nodwarf5": "go1.26",
		"go1.27rc1":           "go1.27",
		"devel +abcdef":       "",
		"":                    "",
	} {
		assert.Equal(t, want, releaseOf(v), v)
	}
}
