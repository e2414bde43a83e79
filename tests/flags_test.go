package tests

import _ "github.com/cactus-rc/cactus/internal/testing/shortlanes" // a flag of these tests
