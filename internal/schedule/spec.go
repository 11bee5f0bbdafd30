package schedule

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // a container may have no zone files

	"github.com/robfig/cron/v3"
)

// Spec is a cron expression. It uses the library's parser and calendar, and
// refuses or mends what that library would silently get wrong.
type Spec struct {
	schedule cron.Schedule
	zone     *time.Location
	// everyHour means that the hour is a wildcard, so daylight saving cannot matter.
	everyHour bool
	// Warning is set if the expression may not mean what it seems to.
	Warning string
}

var cronFields = [...]struct {
	name string
	span int
}{{"minute", 60}, {"hour", 24}, {"day of month", 31}, {"month", 12}, {"weekday", 7}}

// ParseSpec reads five fields or a descriptor such as @weekly, after an optional
// CRON_TZ=ZONE. Without one, times are local.
func ParseSpec(text string) (*Spec, error) {
	s := &Spec{zone: time.Local}
	if err := s.parse(strings.Fields(text)); err != nil {
		return nil, fmt.Errorf("--cron %q: %w", text, err)
	}
	return s, nil
}

func (s *Spec) parse(fields []string) (err error) {
	if len(fields) > 0 {
		if name, zone, _ := strings.Cut(fields[0], "="); name == "TZ" || name == "CRON_TZ" {
			if s.zone, err = time.LoadLocation(zone); err != nil {
				return err
			}
			fields = fields[1:]
		}
	}
	switch {
	case len(fields) == 2 && fields[0] == "@every":
		if interval, err := time.ParseDuration(fields[1]); err != nil || interval < time.Second {
			return errors.New("@every takes a duration of at least 1s")
		}
		s.everyHour = true
	case len(fields) == 1 && strings.HasPrefix(fields[0], "@"):
		s.everyHour = fields[0] == "@hourly"
	case len(fields) != len(cronFields):
		return errors.New("it needs five fields (minute, hour, day of month, month, weekday) or a word such as @weekly")
	default:
		if err := s.checkFields(fields); err != nil {
			return err
		}
	}
	if s.schedule, err = cron.ParseStandard(strings.Join(fields, " ")); err != nil {
		return err
	}
	if s.Next(time.Now()).IsZero() {
		return errors.New("that date never comes")
	}
	return nil
}

func (s *Spec) checkFields(fields []string) error {
	for i, field := range fields {
		for term := range strings.SplitSeq(field, ",") {
			span, step, stepped := strings.Cut(term, "/")
			wildcard := strings.ContainsAny(span, "*?")
			if span == "" || wildcard && len(span) > 1 || strings.Contains(span, "=") {
				return fmt.Errorf("the %s %q is malformed", cronFields[i].name, field)
			}
			if n, _ := strconv.Atoi(step); stepped && n > cronFields[i].span {
				return fmt.Errorf("the %s cannot step by %d; for an interval, use @every", cronFields[i].name, n)
			}
		}
	}
	fields[4] = sundayAsZero(fields[4])
	s.everyHour = fields[1] == "*"
	if restricted := func(field string) bool { return field != "*" && field != "?" }; restricted(fields[2]) && restricted(fields[4]) {
		s.Warning = "the cron expression names both a day of the month and a weekday, so it runs on either"
	}
	return nil
}

// sundayAsZero respells weekday 7, which system cron takes and the library does not.
func sundayAsZero(field string) string {
	terms := strings.Split(field, ",")
	for i, term := range terms {
		span, stepText, stepped := strings.Cut(term, "/")
		firstText, last, ranged := strings.Cut(span, "-")
		first, firstErr := strconv.Atoi(firstText)
		step, _ := strconv.Atoi(stepText)
		if firstErr != nil || first > 7 || stepped && step < 1 || (!ranged || last != "7") && span != "7" {
			continue
		}
		var days []string
		for weekday := first; weekday <= 7; weekday += max(step, 1) {
			days = append(days, strconv.Itoa(weekday%7))
		}
		terms[i] = strings.Join(days, ",")
	}
	return strings.Join(terms, ",")
}

// Next returns the first run after a time. A time of day that daylight saving
// skips runs when the clocks jump, and one that it repeats runs once.
func (s *Spec) Next(after time.Time) time.Time {
	if s.everyHour {
		return s.schedule.Next(after.In(s.zone))
	}
	for wall := wallClock(after.In(s.zone)); ; {
		if wall = s.schedule.Next(wall); wall.IsZero() {
			return wall
		}
		at := time.Date(wall.Year(), wall.Month(), wall.Day(), wall.Hour(), wall.Minute(), wall.Second(), 0, s.zone)
		if start, end := at.ZoneBounds(); wallClock(at).Before(wall) {
			at = end
		} else if wallClock(at).After(wall) {
			at = start
		}
		if at.After(after) {
			return at
		}
	}
}

// wallClock returns what the clock on the wall shows at t, as a time in UTC.
func wallClock(t time.Time) time.Time {
	_, offset := t.Zone()
	return t.UTC().Add(time.Duration(offset) * time.Second)
}
