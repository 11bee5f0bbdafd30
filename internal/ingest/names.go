package ingest

import (
	"cmp"
	"path"
	"regexp"
	"slices"
	"strings"
)

// isHidden also covers what editors, archivers and Spark leave beside the data.
func isHidden(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$") ||
		slices.Contains([]string{"__macosx", "_temporary", "thumbs.db", "desktop.ini"}, strings.ToLower(name))
}

var paperwork = regexp.MustCompile(`^(_success|_(common_)?metadata|_(started|committed)_.*|copying|notice|readme|licen[cs]e(-(apache|mit|bsd|l?gpl|mpl|cc|\d).*)?)$`)

// isPaperwork never matches a table: licenses.csv and license-plates.txt may well be data.
func isPaperwork(name string) bool {
	name = strings.ToLower(name)
	extension := path.Ext(name)
	if !slices.Contains([]string{"", ".txt", ".md", ".rst", ".html", ".pdf"}, extension) {
		return false
	}
	return paperwork.MatchString(strings.TrimSuffix(name, extension))
}

var (
	edgesWord = regexp.MustCompile(`(^|[^a-zA-Z])(?i:edges|relationships|edgelist)([^a-z]|$)|[a-z](Edges|Relationships)([^a-z]|$)|^(?i:edge|rels)(\.|$)`)
	nodesWord = regexp.MustCompile(`(^|[^a-zA-Z])(?i:nodes|vertices)([^a-z]|$)|[a-z](Nodes|Vertices)([^a-z]|$)`)
)

// kindNamed returns the kind of table that a name suggests, if that is not nodes.
func kindNamed(name string) string {
	if edgesWord.MatchString(name) && !nodesWord.MatchString(name) {
		return edgeKind
	}
	return ""
}

// kindByName also takes the word of a folder called just that, as in edges/part-0.csv.
func (s Source) kindByName() string {
	folders := s.parts()
	folders = slices.DeleteFunc(folders[:len(folders)-1], func(name string) bool { return strings.Contains(name, "=") })
	if n := len(folders); n > 0 && slices.Contains([]string{"edges", "relationships"}, strings.ToLower(folders[n-1])) {
		return kindNamed("edges " + s.baseName())
	}
	return kindNamed(s.baseName())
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
