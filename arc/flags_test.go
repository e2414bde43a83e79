package arc_test

import _ "github.com/cactus-rc/cactus/internal/testing/shortlanes" // a flag of these tests
