package deploy

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"time"
)

const day = 24 * time.Hour

// Duration is a time.Duration that can also be spelled in days and weeks, as in
// 21d, 2w or 1d12h. A pointer to one is a flag value.
type Duration time.Duration

// longest keeps every sum far from overflow.
const longest = 100 * 366 * day

var weeksAndDays = regexp.MustCompile(`(?s)^(?:(\d{1,3})w)?(?:(\d{1,4})d)?(.*)$`)

// Set reads a duration that is not negative.
func (d *Duration) Set(text string) error {
	parts := weeksAndDays.FindStringSubmatch(text)
	weeks, _ := strconv.Atoi(parts[1])
	days, _ := strconv.Atoi(parts[2])
	rest, err := time.ParseDuration(cmp.Or(parts[3], "0"))
	if text == "" || err != nil || rest < 0 || rest > longest {
		return fmt.Errorf("%q is not a duration such as 90s, 12h or 21d", text)
	}
	*d = Duration(time.Duration(7*weeks+days)*day + rest)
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
