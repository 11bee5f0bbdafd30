package ingest_test

import (
	"strings"
	"testing"

	"github.com/graphver/graphver/internal/batch/batchtest"
	"github.com/graphver/graphver/internal/ingest"
)

// checkCells takes cells, each with its value as JSON, or "!" and part of its refusal.
func checkCells(t *testing.T, typ string, d ingest.Dialect, cells map[string]string) {
	t.Helper()
	for cell, want := range cells {
		if !strings.HasPrefix(want, "!") {
			if strings.HasPrefix(typ, "Date") {
				want = `{"$datetime":"` + want + `"}`
			}
			want = `x{"v":` + want + `}`
		}
		t.Run(typ+" "+cell, func(t *testing.T) {
			batchtest.CheckLoad(t, want, batchtest.Files("f.csv", "id\tv:"+typ+"\nx\t"+cell+"\n"), dialect(d))
		})
	}
}

func TestNumbers(t *testing.T) {
	checkCells(t, "Int", ingest.Dialect{}, map[string]string{
		"007": "7", "+5": "5", "−5": "-5", "12.0": "12", "1.2E+03": "1200", "1,234,567": "1234567", "1 234": "1234", "1'234": "1234", "12,34,567": "1234567",
		"-9223372036854775808": "-9223372036854775808", "9223372036854775808": "!not a 64-bit integer", "1.23457E+15": "!not a 64-bit integer",
		"1.5": "!not a 64-bit integer", "0x10": "!not a", "1_000": "!not a", "1,234": "!--decimal", "1.000": "!--decimal", "NULL": "!--null 'NULL'",
	})
	checkCells(t, "Byte", ingest.Dialect{}, map[string]string{"127": "127", "128": "!out of range"})
	checkCells(t, "Short", ingest.Dialect{}, map[string]string{"-32768": "-32768", "32768": "!out of range"})
	checkCells(t, "Double", ingest.Dialect{}, map[string]string{
		"1": "1.0", "1,5": "1.5", "0,125": "0.125", "1.234": "1.234", "1.234,5": "1234.5", "1,234.5": "1234.5", "1\u00a0234,5": "1234.5", "2,5e2": "250.0",
		"NaN": `{"$float":"NaN"}`, "-Infinity": `{"$float":"-Infinity"}`,
		"1,234": "!--decimal", "1,2,3": "!not a number", "12%": "!not a number", "$5": "!not a number", "1e999": "!not a number", "0x1p2": "!not a number",
	})
	checkCells(t, "Double", ingest.Dialect{Decimal: "point"}, map[string]string{"1,234": "1234.0", "1,5": "!not a number"})
	checkCells(t, "Double", ingest.Dialect{Decimal: "comma"}, map[string]string{"1,234": "1.234", "1.234": "1234.0", "1.5": "!not a number"})
	cases{
		"a comma is usual":     {"id;v:Double\nx;1,234\n", `x{"v":1.234}`},
		"a point is not":       {"id;v:Double\nx;7\ny;1.234\nz;9\n", `!f.csv:3: "1.234" is ambiguous…--decimal`},
		"unless others show":   {"id;v:Double\nx;1.234\ny;0.5\n", `x{"v":1.234} y{"v":0.5}`},
		"or show the opposite": {"id|v:Double\nx|1.234\ny|0,5\n", `!f.csv:3: "1.234" is ambiguous in a table that also has "0,5"`},
	}.run(t, "f.csv", ingest.Options{})
}

func TestDates(t *testing.T) {
	spellings := map[string]string{}
	for _, cell := range []string{"2024-01-31", "2024/1/31", "20240131", "31.01.2024", "1/31/2024", "31 Jan 2024", "31-JAN-2024", "January 31st, 2024", "2024-01-31 12:00 AM"} {
		spellings[cell] = "2024-01-31T00:00:00Z"
	}
	checkCells(t, "Date", ingest.Dialect{}, spellings)
	checkCells(t, "DateTime", ingest.Dialect{}, map[string]string{
		"2024-01-31T09:30": "2024-01-31T09:30:00Z", "2024-01-31 09:30:15.25+02": "2024-01-31T07:30:15.25Z", "2024-01-31T09:30:00-0130": "2024-01-31T11:00:00Z",
		"Wed, 31 Jan 2024 09:30:00 GMT": "2024-01-31T09:30:00Z", "1/31/2024 1:05 pm": "2024-01-31T13:05:00Z", "02/02/2024": "2024-02-02T00:00:00Z",
		"2024-01-31T09:30+01:00[Europe/Paris]": "2024-01-31T08:30:00Z", "9999-12-31T23:59:59Z": "9999-12-31T23:59:59Z",
		"01/02/2024": "!--date-order", "01.02.2024": "!--date-order", "1/2/24": "!not a date", "2023-02-29": "!not a date", "45322": "!not a date",
		"1706659200": "!not a date", "2024-01-31 09:30 CST": "!not a date", "2024-01-31 25:00": "!not a date", "9999-12-31T23:59:59-05:00": "!years 0 to 9999",
	})
	checkCells(t, "Date", ingest.Dialect{DateOrder: "dmy"}, map[string]string{"01/02/2024": "2024-02-01T00:00:00Z", "01/13/2024": "!not a date"})
	checkCells(t, "Date", ingest.Dialect{DateOrder: "mdy"}, map[string]string{"01/02/2024": "2024-01-02T00:00:00Z", "13/01/2024": "!not a date"})
}

func TestOtherTypes(t *testing.T) {
	checkCells(t, "Bool", ingest.Dialect{}, map[string]string{"TRUE": "true", "no": "false", "1": "true", "f": "false", "wahr": "!not true or false"})
	checkCells(t, "String[]", ingest.Dialect{}, map[string]string{"a; b;": `["a","b"]`, "[x];y": `["[x]","y"]`, `["a","b"]`: "!type Json", "['a', 'b']": "!type Json"})
	checkCells(t, "Json", ingest.Dialect{}, map[string]string{
		`["a",1]`: `["a",1]`, `{"a":1}`: "!an object is not a property value", `[{"$datetime":"9999-12-31T23:59:59-05:00"}]`: "!years 0 to 9999",
	})
	cases{
		"the null marker": {"id,a:Int,b,c\nx,\\N,\\N,\"\\N\"\n", `x{"c":"\\N"}`},
	}.run(t, "f.csv", dialect(ingest.Dialect{Null: `\N`}))
}
