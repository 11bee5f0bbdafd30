package ingest

import (
	"cmp"
	"path"
	"slices"
	"strings"
)

// isHidden also covers what editors, archivers and Spark leave beside the data.
func isHidden(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$") ||
		slices.Contains([]string{"__macosx", "_temporary", "thumbs.db", "desktop.ini"}, strings.ToLower(name))
}

// isPaperwork never matches a table: licenses.csv may well be data.
func isPaperwork(name string) bool {
	name = strings.ToLower(name)
	extension := path.Ext(name)
	if !slices.Contains([]string{"", ".txt", ".md", ".rst", ".html", ".pdf"}, extension) {
		return false
	}
	stem, _, _ := strings.Cut(strings.TrimSuffix(name, extension), "-")
	return slices.Contains([]string{"_success", "license", "licence", "copying", "notice", "readme"}, stem)
}

// CompareNames orders names as people number them: week2 comes before week10.
func CompareNames(a, b string) int {
	x, y := a, b
	for x != "" && y != "" {
		m, n := digitRun(x), digitRun(y)
		order := cmp.Compare(x[0], y[0])
		if m > 0 && n > 0 {
			p, q := strings.TrimLeft(x[:m], "0"), strings.TrimLeft(y[:n], "0")
			order = cmp.Or(cmp.Compare(len(p), len(q)), strings.Compare(p, q))
		} else {
			m, n = 1, 1
		}
		if order != 0 {
			return order
		}
		x, y = x[m:], y[n:]
	}
	return cmp.Or(cmp.Compare(len(x), len(y)), strings.Compare(a, b))
}

// digitRun returns the number of digits that s starts with.
func digitRun(s string) int {
	n := 0
	for n < len(s) && s[n] >= '0' && s[n] <= '9' {
		n++
	}
	return n
}

// extensionOf returns a file's extension in lower case, under any compression.
func extensionOf(name string) string {
	name = strings.ToLower(name)
	if extension := path.Ext(name); slices.Contains([]string{".gz", ".gzip", ".zst", ".zstd"}, extension) {
		name = strings.TrimSuffix(name, extension)
	}
	return path.Ext(name)
}
