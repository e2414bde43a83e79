//go:build !cactusdebug

package track

// Debug reports whether the build has the cactusdebug tag.
const Debug = false

// siteFrames is enough to get past the library to the first line of the user.
const siteFrames = 16
