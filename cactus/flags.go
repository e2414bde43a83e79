package main

import (
	"strconv"
	"strings"
)

// flagValue returns what arg sets the named flag to, and whether it sets it.
func flagValue(arg, name string) (value string, ok bool) {
	flag, value, hasValue := strings.Cut(arg, "=")
	if !hasValue {
		value = "true"
	}
	return value, flag == "-"+name || flag == "--"+name
}

// isOn reports whether args leave the named boolean flag true.
func isOn(args []string, name string) (on bool) {
	for _, arg := range args {
		if value, ok := flagValue(arg, name); ok {
			on, _ = strconv.ParseBool(value) // go vet reports a bad one
		}
	}
	return on
}

// lenOfFlag returns how many of the first args set the named flag.
func lenOfFlag(args []string, name string) int {
	if len(args) == 0 {
		return 0
	}
	if _, ok := flagValue(args[0], name); !ok {
		return 0
	}
	if takesValue := name == "C" || name == "c"; takesValue && !strings.Contains(args[0], "=") {
		return min(2, len(args))
	}
	return 1
}

// without returns args without the named flags.
func without(args []string, names ...string) (rest []string) {
	for len(args) > 0 {
		n := 0
		for _, name := range names {
			n += lenOfFlag(args, name)
		}
		if n == 0 {
			rest, n = append(rest, args[0]), 1
		}
		args = args[n:]
	}
	return rest
}
