package xlsx_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"strconv"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/graphver/graphver/internal/batch/batchtest"
	"github.com/graphver/graphver/internal/ingest"
	"github.com/graphver/graphver/internal/ingest/xlsx"
)

type row = []any

type book struct {
	*testing.T
	*excelize.File
}

func newBook(t *testing.T) book { return book{t, excelize.NewFile()} }

func (b book) must(err error) book {
	if b.Helper(); err != nil {
		b.Fatal(err)
	}
	return b
}

func (b book) sheet(name string, rows ...row) book {
	_, err := b.NewSheet(name)
	for i := range rows {
		err = errors.Join(err, b.SetSheetRow(name, "A"+strconv.Itoa(i+1), &rows[i]))
	}
	return b.must(err)
}

func (b book) format(cell, code string) book {
	style, err := b.NewStyle(&excelize.Style{CustomNumFmt: &code})
	return b.must(errors.Join(err, b.SetCellStyle("S", cell, cell, style)))
}

func (b book) content() string {
	out, err := b.WriteToBuffer()
	b.must(err)
	return out.String()
}

func (b book) gives(want string) {
	b.Helper()
	check(b.T, want, b.content())
}

func check(t *testing.T, want, content string) {
	t.Helper()
	batchtest.CheckLoad(t, want, batchtest.Files("f.xlsx", content), ingest.Options{Formats: []ingest.Format{xlsx.Format}})
}

func TestASheetForEachTable(t *testing.T) {
	b := newBook(t).
		sheet("About", row{"Exported on Monday"}, row{"Ask the data team"}).
		sheet("People", row{"Our people"}, row{}, row{nil, "ID", "name"}, row{nil, 1, " Ann "}, row{}, row{nil, 2}).
		sheet("Knows", row{"from", "to", "label"}, row{1, 2, "k"}, row{2, 1}).
		sheet("Old", row{"id"}, row{"x"})
	b.must(b.SetSheetVisible("Old", false)).must(b.MergeCell("Knows", "C2", "C3")).gives(`1{"name":"Ann"} 2 1>2:k 2>1:k`)
	newBook(t).sheet("S", row{"Nodes"}, row{"id", "n"}, row{"a"}, row{}, row{"Edges"}, row{"from", "to"}, row{"a", "a"}).gives("a a>a")
}

func TestCellsAreReadAsTheyAreShown(t *testing.T) {
	day := time.Date(2024, 1, 31, 0, 0, 0, 0, time.UTC)
	newBook(t).sheet("S", row{"id", "a", "b", "c", "d", "e"}, row{7, 0.30000000000000004, true, day, 0.5, int64(1234567890123457)}).
		format("A2", "000").format("D2", "dd/mm/yyyy").format("E2", "hh:mm").
		gives(`007{"a":"0.3","b":"true","c":"2024-01-31","d":"12:00:00","e":"1234567890123457"}`)
	newBook(t).sheet("S", row{"id", "a:Double", "b:Int", "c:Date", "d:Double"}, row{"x", 1.234, "12", day, 2}).format("B2", "0%").
		gives(`x{"a":1.234,"b":12,"c":{"$datetime":"2024-01-31T00:00:00Z"},"d":2.0}`)
	b := newBook(t).sheet("S", row{"id", "d"}, row{"x", 1}).format("B2", "yyyy-mm-dd")
	b.must(b.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: new(true)})).gives(`x{"d":"1904-01-02"}`)
}

func TestRefusals(t *testing.T) {
	table := func(rows ...row) book { return newBook(t).sheet("S", append([]row{{"id", "n"}, {"a", 1}}, rows...)...) }
	table(row{}, row{"Figures as of Monday"}).gives("!f.xlsx[S]:4:…a note")
	table(row{1.5e20}).gives("!f.xlsx[S]:3:…lost digits")
	table().sheet("T", row{"parent", "child"}, row{"a", "a"}).gives("!f.xlsx[T]:1:…is not a header")
	newBook(t).gives("!the file is empty")
	b := table(row{"b"})
	b.must(b.SetCellFormula("S", "B3", "1+1")).gives(`!f.xlsx[S]:3: id "b"…no stored result`)
	whole := table().content()
	check(t, "!damaged or cut short", whole[:len(whole)-30])
	check(t, "!the cell holds the error #N/A", edited(t, whole, `<c r="B2"><v>1</v>`, `<c r="B2" t="e"><v>#N/A</v>`))
	zero := edited(t, whole, `<v>1</v></c></row></sheetData>`, `<f>A1</f><v>0</v></c></row></sheetData>`)
	check(t, `a{"n":"0"}`, zero)
	check(t, "!no stored result", edited(t, zero, `<calcPr `, `<calcPr fullCalcOnLoad="1" `))
	check(t, "!damaged or cut short", edited(t, whole, `</sheetData>`, `<row`))
}

// edited replaces some text in the parts of a workbook.
func edited(t *testing.T, content, old, with string) string {
	t.Helper()
	in, err := zip.NewReader(bytes.NewReader([]byte(content)), int64(len(content)))
	if err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, part := range in.File {
		from, _ := part.Open()
		data, _ := io.ReadAll(from)
		to, _ := w.Create(part.Name)
		_, _ = to.Write(bytes.Replace(data, []byte(old), []byte(with), 1))
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestOtherArchives(t *testing.T) {
	for size, want := range map[uint64]string{0: "!a zip archive but not an .xlsx workbook", 1 << 30: "!expands past the limit"} {
		var out bytes.Buffer
		w := zip.NewWriter(&out)
		_, err := w.CreateRaw(&zip.FileHeader{Name: "nodes.csv", UncompressedSize64: size})
		if err := errors.Join(err, w.Close()); err != nil {
			t.Fatal(err)
		}
		check(t, want, out.String())
	}
}
