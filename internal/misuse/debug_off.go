//go:build !cactusdebug

package misuse

// Debug reports whether the build has the cactusdebug tag.
const Debug = false
