//go:build cactusdebug

package track

// Debug reports whether the build has the cactusdebug tag.
const Debug = true
