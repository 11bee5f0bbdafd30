package ingest

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// parseTime reads a date, then optionally a time of day and a zone. Without a
// zone it takes the given one, or UTC: never the machine's.
func parseTime(text, order string, zone *time.Location) (time.Time, error) {
	year, month, day, rest, err := cutDate(text, order)
	if err != nil {
		return time.Time{}, err
	}
	date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	clock, rest, ok := cutClock(rest)
	if !ok || int(date.Month()) != month || date.Day() != day {
		return time.Time{}, notADate(text)
	}
	instant := date.Add(clock)
	rest = strings.TrimLeft(rest, " ")
	offset, rest, hasOffset := cutOffset(rest)
	if strings.HasPrefix(rest, "[") && strings.HasSuffix(rest, "]") {
		if !hasOffset {
			if zone = parseZone(rest[1 : len(rest)-1]); zone == nil {
				return time.Time{}, notADate(text)
			}
		}
	} else if rest != "" {
		return time.Time{}, notADate(text)
	}
	if !hasOffset && zone != nil {
		return time.Date(instant.Year(), instant.Month(), instant.Day(), instant.Hour(), instant.Minute(), instant.Second(), instant.Nanosecond(), zone), nil
	}
	return instant.Add(-time.Duration(offset) * time.Second), nil
}

func notADate(text string) error {
	return fmt.Errorf("%s is not a date such as 2024-01-31 or 2024-01-31T09:30:00Z", Quote(text))
}

// cutNumber cuts the digits that s starts with, and says how many there were.
func cutNumber(s string) (n, digits int, rest string) {
	digits = digitRun(s)
	for _, b := range []byte(s[:min(digits, 9)]) {
		n = n*10 + int(b-'0')
	}
	return n, digits, s[digits:]
}

func cutDate(text, order string) (year, month, day int, rest string, err error) {
	a, aDigits, rest := cutNumber(text)
	if aDigits == 8 {
		return a / 10000, a / 100 % 100, a % 100, rest, nil
	}
	if aDigits == 0 || len(rest) < 2 || !strings.Contains("-/.", rest[:1]) || digitRun(rest[1:]) == 0 {
		return cutNamedDate(text)
	}
	separator := rest[:1]
	b, bDigits, rest := cutNumber(rest[1:])
	rest, found := strings.CutPrefix(rest, separator)
	c, cDigits, rest := cutNumber(rest)
	switch {
	case !found || bDigits > 2:
	case aDigits == 4 && cDigits >= 1 && cDigits <= 2:
		return a, b, c, rest, nil
	case aDigits > 2 || cDigits != 4:
	case order == dayFirst || order == "" && (a > 12 || a == b):
		return c, b, a, rest, nil
	case order == monthFirst || b > 12:
		return c, a, b, rest, nil
	default:
		return 0, 0, 0, "", fmt.Errorf("%s could have the day or the month first; say which with --date-order dmy or --date-order mdy", Quote(text))
	}
	return 0, 0, 0, "", notADate(text)
}

const weekday = `(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?`

var (
	dayThenMonth = regexp.MustCompile(`(?i)^` + weekday + `(\d\d?)(?:st|nd|rd|th)?[ ./-]*([a-z]{3,9})[ .,/-]*(\d{4})`)
	monthThenDay = regexp.MustCompile(`(?i)^` + weekday + `([a-z]{3,9})[ ./-]+(\d\d?)(?:st|nd|rd|th)?[ ,/-]+(\d{4})`)
)

// cutNamedDate reads 31 Jan 2024, 31-JAN-2024 and January 31, 2024.
func cutNamedDate(text string) (year, month, day int, rest string, err error) {
	parts := dayThenMonth.FindStringSubmatch(text)
	if parts == nil {
		if parts = monthThenDay.FindStringSubmatch(text); parts == nil {
			return 0, 0, 0, "", notADate(text)
		}
		parts[1], parts[2] = parts[2], parts[1]
	}
	day, _ = strconv.Atoi(parts[1]) // the patterns take only digits
	year, _ = strconv.Atoi(parts[3])
	for m := time.January; m <= time.December; m++ {
		if strings.HasPrefix(strings.ToLower(m.String()), strings.ToLower(parts[2])) {
			return year, int(m), day, text[len(parts[0]):], nil
		}
	}
	return 0, 0, 0, "", notADate(text)
}

// cutClock cuts a time of day, if s starts with one.
func cutClock(s string) (clock time.Duration, rest string, ok bool) {
	hour, digits, rest := cutNumber(strings.TrimLeft(s, "Tt, "))
	if digits == 0 {
		return 0, s, true
	}
	var minute, second, nanos int
	if digits > 2 || !strings.HasPrefix(rest, ":") {
		return 0, "", false
	}
	if minute, digits, rest = cutNumber(rest[1:]); digits == 2 && strings.HasPrefix(rest, ":") {
		second, digits, rest = cutNumber(rest[1:])
		if len(rest) > 1 && (rest[0] == '.' || rest[0] == ',') {
			var places int
			for nanos, places, rest = cutNumber(rest[1:]); places < 9; places++ {
				nanos *= 10
			}
		}
	}
	if half := strings.TrimLeft(rest, " \u202f"); len(half) >= 2 && hour <= 12 && half[1]|0x20 == 'm' {
		switch half[0] | 0x20 {
		case 'a':
			hour, rest = hour%12, half[2:]
		case 'p':
			hour, rest = hour%12+12, half[2:]
		}
	}
	clock = time.Duration((hour*60+minute)*60+second)*time.Second + time.Duration(nanos)
	return clock, rest, digits == 2 && hour < 24 && minute < 60 && second < 60
}

// cutOffset cuts Z, UTC, GMT, +02, +0200 or +02:00, as seconds east of UTC.
func cutOffset(s string) (offset int, rest string, ok bool) {
	for _, name := range [...]string{"Z", "z", "UTC", "GMT"} {
		if rest, found := strings.CutPrefix(s, name); found {
			s, ok = rest, true
			break
		}
	}
	if s == "" || s[0] != '+' && s[0] != '-' {
		return 0, s, ok
	}
	hours, digits, rest := cutNumber(s[1:])
	minutes := 0
	if digits == 4 {
		hours, minutes, digits = hours/100, hours%100, 2
	} else if digits == 2 && strings.HasPrefix(rest, ":") {
		minutes, digits, rest = cutNumber(rest[1:])
	}
	if digits != 2 || hours > 18 || minutes > 59 {
		return 0, s, false
	}
	if offset = (hours*60 + minutes) * 60; s[0] == '-' {
		offset = -offset
	}
	return offset, rest, true
}
