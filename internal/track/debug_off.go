//go:build !cactusdebug

package track

import "github.com/cactus-rc/cactus/internal/misuse"

// Debug reports whether the build has the cactusdebug tag.
const Debug = misuse.Debug

// siteFrames is enough to get past the library to the first line of the user.
const siteFrames = 16
