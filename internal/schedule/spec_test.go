package schedule

import (
	"slices"
	"strings"
	"testing"
	"time"
)

func TestSpecsThatTheLibraryWouldMisreadAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"TZ=UTC":                   "five fields",
		"TZ=UTC TZ=UTC":            "five fields",
		"TZ=UTC TZ=UTC * * * *":    "malformed",
		"":                         "five fields",
		"* * * * * *":              "five fields",
		"0 0 30 2 *":               "never comes",
		"0 , * * *":                "malformed",
		"*/90 * * * *":             "cannot step by 90",
		"*-5 * * * *":              "malformed",
		"@every -5m":               "at least 1s",
		"@every 10ms":              "at least 1s",
		"0 0 * * 8":                "above maximum",
		"CRON_TZ=Nowhere @weekly":  "unknown time zone",
		"CRON_TZ=UTC @fortnightly": "unrecognized",
	} {
		if _, err := ParseSpec(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, want %q", text, err, want)
		}
	}
}

func TestRuns(t *testing.T) {
	for _, c := range []struct {
		name, spec, from string
		want             []string
	}{
		{"a skipped time", "CRON_TZ=America/New_York 30 2 * * *", "2026-03-07T12:00:00Z", []string{"03-08 07:00", "03-09 06:30"}},
		{"a skipped time, east", "CRON_TZ=Europe/Berlin 30 2 * * 0", "2026-03-28T12:00:00Z", []string{"03-29 01:00", "04-05 00:30"}},
		{"a repeated time", "CRON_TZ=America/New_York 30 1 * * *", "2026-10-31T12:00:00Z", []string{"11-01 05:30", "11-02 06:30"}},
		{"a repeated time, east", "CRON_TZ=Europe/Berlin 30 2 * * *", "2026-10-24T12:00:00Z", []string{"10-25 01:30", "10-26 01:30"}},
		{"hourly through a repeat", "CRON_TZ=America/New_York 30 * * * *", "2026-11-01T05:00:00Z", []string{"11-01 05:30", "11-01 06:30", "11-01 07:30"}},
		{"weekday 7", "TZ=UTC 0 3 * * 7", "2026-01-01T00:00:00Z", []string{"01-04 03:00", "01-11 03:00"}},
		{"a range to 7", "TZ=UTC 0 3 * * 5-7/2", "2026-01-01T00:00:00Z", []string{"01-02 03:00", "01-04 03:00", "01-09 03:00"}},
		{"an interval", "@every 90m", "2026-01-01T00:00:00Z", []string{"01-01 01:30", "01-01 03:00"}},
	} {
		spec, err := ParseSpec(c.spec)
		if err != nil {
			t.Fatal(err)
		}
		at, _ := time.Parse(time.RFC3339, c.from)
		var got []string
		for range c.want {
			at = spec.Next(at)
			got = append(got, at.UTC().Format("01-02 15:04"))
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: %q, want %q", c.name, got, c.want)
		}
	}
}

func TestADayAndAWeekdayTogetherGetAWarning(t *testing.T) {
	for text, warned := range map[string]bool{"0 0 1 * 1": true, "0 0 1 * *": false, "0 0 * * 1": false} {
		if spec, err := ParseSpec(text); err != nil || (spec.Warning != "") != warned {
			t.Errorf("%q: %+v, %v", text, spec, err)
		}
	}
}
