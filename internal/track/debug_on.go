//go:build cactusdebug

package track

// Debug reports whether the build has the cactusdebug tag.
const Debug = true

// siteFrames leaves room for the callers of the first line of the user.
const siteFrames = 32
