// Package shared finds the public data sets that some tests read. They are other
// people's files, so they are kept outside the repository.
package shared

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Data returns a path under the data folder: $GRAPHVER_TEST_DATA, or else
// shared/data beside the checkout. If it is absent the test is skipped, unless
// GRAPHVER_TEST_REQUIRE_DATA is set, as it is in CI.
func Data(tb testing.TB, elem ...string) string {
	tb.Helper()
	root := os.Getenv("GRAPHVER_TEST_DATA")
	if root == "" {
		_, thisFile, _, _ := runtime.Caller(0)
		root = filepath.Join(filepath.Dir(thisFile), "..", "..", "..", "..", "shared", "data")
	}
	path := filepath.Join(append([]string{root}, elem...)...)
	if _, err := os.Stat(path); err != nil {
		if os.Getenv("GRAPHVER_TEST_REQUIRE_DATA") != "" {
			tb.Fatalf("public data: %v", err)
		}
		tb.Skipf("public data: %v", err)
	}
	return path
}
