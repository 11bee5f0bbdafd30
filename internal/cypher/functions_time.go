package cypher

import (
	"strings"
	"time"

	"github.com/graphver/graphver/internal/cypher/syntax"
	"github.com/graphver/graphver/internal/query"
)

// A stored date-time is an instant with no zone. So UTC is the only zone here,
// and the other temporal types are refused.
var timeFunctions = map[string]function{
	"datetime":  fn(aTime, datetime, aText|aMap|aTime).lastOptional(),
	"timestamp": fn(anInt, func(c call) value { return query.Int(c.clock().UnixMilli()) }),
}

func datetime(c call) value {
	if len(c.args) == 0 {
		return query.Time(c.clock())
	}
	arg := c.args[0]
	if arg.Kind() == query.KindTime {
		return arg
	}
	for key, v := range arg.Entries() {
		switch alone := arg.Len() == 1 && v.Kind() == query.KindInt; {
		case alone && key.Text() == "epochMillis":
			return query.Time(time.UnixMilli(v.Int()))
		case alone && key.Text() == "epochSeconds":
			return query.Time(time.Unix(v.Int(), 0))
		}
	}
	text := strings.TrimSuffix(strings.TrimSuffix(arg.Text(), "Z"), "+00:00")
	for _, layout := range [...]string{"2006-01-02T15:04:05", "2006-01-02T15:04", time.DateOnly} {
		if t, err := time.Parse(layout, text); err == nil {
			return query.Time(t)
		}
	}
	return c.fail(c.at, syntax.Unsupported,
		"datetime() of anything but a UTC time such as '2024-05-06T07:08:09Z', {epochMillis: n} or {epochSeconds: n}")
}

var timeComponents = map[string]func(time.Time) int{
	"year": time.Time.Year, "day": time.Time.Day, "ordinalDay": time.Time.YearDay,
	"hour": time.Time.Hour, "minute": time.Time.Minute, "second": time.Time.Second, "nanosecond": time.Time.Nanosecond,
	"month":       func(t time.Time) int { return int(t.Month()) },
	"quarter":     func(t time.Time) int { return int(t.Month()+2) / 3 },
	"week":        func(t time.Time) int { _, week := t.ISOWeek(); return week },
	"weekYear":    func(t time.Time) int { year, _ := t.ISOWeek(); return year },
	"dayOfWeek":   func(t time.Time) int { return int(t.Weekday()+6)%7 + 1 },
	"millisecond": func(t time.Time) int { return t.Nanosecond() / 1e6 },
	"microsecond": func(t time.Time) int { return t.Nanosecond() / 1e3 },
}

func (x *state) timeComponent(t time.Time, name string, at syntax.Pos) value {
	switch component := timeComponents[name]; {
	case component != nil:
		return query.Int(int64(component(t)))
	case name == "epochSeconds":
		return query.Int(t.Unix())
	case name == "epochMillis":
		return query.Int(t.UnixMilli())
	default:
		return x.fail(at, syntax.Unsupported, "the date-time component %s", name)
	}
}
