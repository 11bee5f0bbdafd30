package deploy

import (
	"fmt"
	"regexp"
	"strconv"
	"time"
)

const day = 24 * time.Hour

// Duration is a time.Duration that can also be spelled in days and weeks, as in
// 21d, 2w or 1d12h. A pointer to one is a flag value.
type Duration time.Duration

var daysOrWeeks = regexp.MustCompile(`^(\d{1,4})([dw])`)

// Set reads a duration that is not negative.
func (d *Duration) Set(text string) error {
	var total time.Duration
	rest := text
	for m := daysOrWeeks.FindStringSubmatch(rest); m != nil; m = daysOrWeeks.FindStringSubmatch(rest) {
		n, _ := strconv.Atoi(m[1])
		if m[2] == "w" {
			n *= 7
		}
		total, rest = total+time.Duration(n)*day, rest[len(m[0]):]
	}
	if rest != "" || text == "" {
		tail, err := time.ParseDuration(rest)
		if err != nil || tail < 0 {
			return fmt.Errorf("%q is not a duration such as 90s, 12h or 21d", text)
		}
		total += tail
	}
	*d = Duration(total)
	return nil
}

func (d Duration) String() string {
	if span := time.Duration(d); span == 0 || span%day != 0 {
		return span.String()
	}
	return fmt.Sprintf("%dd", time.Duration(d)/day)
}

// Type names the flag's argument in help texts.
func (Duration) Type() string { return "duration" }

// MarshalText is String.
func (d Duration) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText is Set.
func (d *Duration) UnmarshalText(text []byte) error { return d.Set(string(text)) }
