package xlsx

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/ingest"
)

// parseNumber gives an integer where the file has all its digits.
func parseNumber(raw string) (graph.Value, error) {
	if n, err := strconv.ParseInt(raw, 10, 64); err == nil {
		return graph.Int(n), nil
	}
	f, err := strconv.ParseFloat(strings.TrimSpace(raw), 64)
	switch {
	case err != nil:
		return graph.Value{}, fmt.Errorf("%s is stored as a number, but is none", ingest.Quote(raw))
	case f == math.Trunc(f) && math.Abs(f) < 1e15:
		return graph.Int(int64(f)), nil
	}
	return graph.Float(f), nil
}

// spellFloat keeps the 15 digits that a spreadsheet shows: 0.1+0.2 is 0.3.
func spellFloat(f float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(f, 'e', 14, 64), 64) // a formatted float parses
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

// numberFormat is what a cell's format says of its meaning.
type numberFormat struct {
	date, clock bool
	// digits is a format such as 00000 or 000-0000, which puts back leading zeros.
	digits string
}

var (
	decoration  = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*[^\]hms][^\]]*\]|general|am/pm|e[-+]`)
	digitsAlone = regexp.MustCompile(`^0[0 -]*0$`)
)

func (w *workbook) formatOf(style int32) numberFormat {
	format, known := w.formats[style]
	if !known {
		// A workbook need not have styles, and then its numbers are plain.
		if s, err := w.GetStyle(int(style)); err == nil && s.CustomNumFmt != nil {
			format = customFormat(*s.CustomNumFmt)
		} else if err == nil {
			format = builtInFormat(s.NumFmt)
		}
		w.formats[style] = format
	}
	return format
}

func builtInFormat(id int) numberFormat {
	clock := id >= 18 && id <= 21 || id == 32 || id == 33 || id >= 45 && id <= 47
	return numberFormat{clock: clock, date: !clock && (id >= 14 && id <= 22 || id >= 27 && id <= 36 || id >= 50 && id <= 58)}
}

func customFormat(code string) numberFormat {
	if literal := strings.NewReplacer(`\`, "", `"`, "").Replace(code); digitsAlone.MatchString(literal) {
		return numberFormat{digits: literal}
	}
	code = decoration.ReplaceAllString(strings.ToLower(code), "")
	clock := strings.ContainsAny(code, "hs")
	return numberFormat{clock: clock, date: strings.ContainsAny(code, "yd") || !clock && strings.Contains(code, "m")}
}

func (f numberFormat) pad(number string) string {
	padded := []byte(f.digits)
	for i := len(padded) - 1; i >= 0 && number != ""; i-- {
		if padded[i] == '0' {
			padded[i], number = number[len(number)-1], number[:len(number)-1]
		}
	}
	return number + string(padded)
}

// spellTime reads a count of days, to the millisecond, as spreadsheets keep it.
func (f numberFormat) spellTime(days float64, date1904 bool) (string, graph.Value, error) {
	const millisPerDay, lastDay = 24 * 60 * 60 * 1000, 2958466
	if !(days >= 0 && days < lastDay) {
		return "", graph.Value{}, errors.New("the cell is formatted as a date or time, but its number is none")
	}
	millis := int64(math.Round(days * millisPerDay))
	if !f.date && days < 366 {
		return fmt.Sprintf("%02d", millis/3600_000) + time.UnixMilli(millis).UTC().Format(":04:05.999"), graph.Value{}, nil
	}
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if date1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	} else if days < 60 {
		epoch = epoch.AddDate(0, 0, 1) // Excel counts a 29 February 1900
	}
	instant := time.UnixMilli(epoch.UnixMilli() + millis).UTC()
	if millis%millisPerDay == 0 && !f.clock {
		return instant.Format(time.DateOnly), graph.Time(instant), nil
	}
	return instant.Format("2006-01-02T15:04:05.999"), graph.Time(instant), nil
}
