// Package page writes figures as Markdown, and puts them in the docs.
package page

import (
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
)

// Table is a Markdown table. Its first row is the heading.
type Table [][]string

// Add appends a row.
func (t *Table) Add(cells ...string) { *t = append(*t, cells) }

func (t Table) String() string {
	var text strings.Builder
	for i, row := range t {
		text.WriteString("| " + strings.Join(row, " | ") + " |\n")
		if i == 0 {
			text.WriteString(strings.Repeat("|---", len(row)) + "|\n")
		}
	}
	return text.String()
}

// Number rounds to two digits below ten, and to a whole number above.
func Number(n float64) string {
	if n < 9.95 {
		return strconv.FormatFloat(n, 'f', 1+max(0, -int(math.Floor(math.Log10(max(n, 1e-3))))), 64)
	}
	digits := strconv.FormatFloat(n, 'f', 0, 64)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Ratio keeps a digit more near one, where the targets are close.
func Ratio(n float64) string {
	if n >= 0.1 && n < 9.95 {
		return fmt.Sprintf("%.2f×", n)
	}
	return Number(n) + "×"
}

func scaled(n float64, units ...string) string {
	for n >= 999.5 && len(units) > 1 {
		n, units = n/1000, units[1:]
	}
	return Number(n) + " " + units[0]
}

// Seconds writes a time in the unit that suits it.
func Seconds(seconds float64) string { return scaled(seconds*1e6, "µs", "ms", "s") }

// Bytes writes a size in the decimal unit that suits it.
func Bytes(n float64) string { return scaled(n/1000, "kB", "MB", "GB") }

// Replace puts text between the lines <!-- bench NAME --> and <!-- end --> of a file.
func Replace(path, name, text string) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	opening, closing := "<!-- bench "+name+" -->\n", "<!-- end -->"
	before, rest, _ := strings.Cut(string(data), opening)
	_, after, found := strings.Cut(rest, closing)
	if !found {
		return fmt.Errorf("%s has no place for the figures of %q", path, name)
	}
	return os.WriteFile(path, []byte(before+opening+text+closing+after), 0o666)
}
