package ingest

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"

	"github.com/rs/zerolog"
	"github.com/zeebo/xxh3"
)

// Reader streams the rows of one batch.
type Reader struct {
	sources []Source
	options Options

	digest      *xxh3.Hasher
	unread      []string
	partitions  []string // the columns that a warning has named
	done, total int64
}

// NewReader returns a reader of the sources, in order.
func NewReader(sources []Source, options Options) *Reader {
	return &Reader{sources: sources, options: options, digest: xxh3.New()}
}

// Digest identifies the names, without folders, and the bytes of the files that
// were read. It is known once Each has returned nil.
func (r *Reader) Digest() string {
	sum := r.digest.Sum128().Bytes()
	return hex.EncodeToString(sum[:])
}

// Each hands yield every row, bad ones too (see Row.Problem). It stops at
// yield's first error, or with a *Fault at a file that cannot be read at all.
func (r *Reader) Each(ctx context.Context, yield func(*Row) error) error {
	if err := r.options.Validate(); err != nil {
		return err
	}
	r.start()
	headers, err := r.findHeaderFiles(ctx)
	if err != nil {
		return err
	}
	read := 0
	for i, source := range r.sources {
		before := r.done
		f := &file{Source: source, rule: r.options.ruleFor(source.matchPath()), lent: headers.lentTo(i, source), yield: yield}
		switch err := r.readFile(ctx, f); {
		case errors.Is(err, errNotRows):
			r.unread = append(r.unread, source.Name)
			zerolog.Ctx(ctx).Warn().Str("file", source.Name).Msg("not read: it is not a table of nodes or edges")
		case err != nil:
			return placeError(source.Name, err)
		case !f.rule.Skip:
			read++
		}
		r.advance(max(before+source.Size-r.done, 0))
	}
	if read == 0 {
		return r.nothingToRead()
	}
	return nil
}

func (r *Reader) start() {
	r.digest.Reset()
	r.unread, r.partitions, r.done, r.total = nil, nil, 0, 0
	for _, source := range r.sources {
		if source.Size < 0 {
			r.total = -1
			return
		}
		r.total += source.Size
	}
}

func (r *Reader) advance(bytes int64) {
	if r.done += bytes; r.options.Progress != nil {
		r.options.Progress(r.done, r.total)
	}
}

func (r *Reader) nothingToRead() error {
	reason := "the batch has no file of nodes or edges"
	if len(r.unread) > 0 {
		reason += fmt.Sprintf("; %d not read, among them %s", len(r.unread), r.unread[0])
	}
	return &Fault{Reason: reason}
}

// placeError names the file in an error that came from reading it.
func placeError(name string, err error) error {
	if fault, ok := errors.AsType[*Fault](err); ok {
		fault.File = cmp.Or(fault.File, name)
		return fault
	}
	return fmt.Errorf("read %s: %w", name, err)
}

// errNotRows is the verdict on a file that was only found in a folder, and that
// neither its name nor its content shows to be data.
var errNotRows = errors.New("not a table")

// file is one source with all that is known about it before it is opened.
type file struct {
	Source
	rule  *rule
	lent  *headerFile
	yield func(*Row) error
}

var (
	delimitedExtensions = []string{".csv", ".tsv", ".psv", ".tab"}
	jsonLinesExtensions = []string{".jsonl", ".ndjson"}
	binaryExtensions    = []string{".parquet", ".xlsx", ".xlsm"}
	// These may hold rows or anything else.
	vagueExtensions = []string{".txt", ".json", ".dat", ""}
)

// mustBeRows reports whether it is a fault for the file to hold no table.
func (f *file) mustBeRows() bool {
	extension := extensionOf(f.baseName())
	return !f.listed || f.rule.matched && f.rule.Columns != nil ||
		slices.Contains(slices.Concat(delimitedExtensions, jsonLinesExtensions, binaryExtensions), extension)
}

func (f *file) mayBeRows() bool {
	return f.mustBeRows() || f.rule.matched || slices.Contains(vagueExtensions, extensionOf(f.baseName()))
}

// notRows is the error for a file that holds no table, for the given reason.
func (f *file) notRows(fault error) error {
	if f.mustBeRows() {
		return fault
	}
	return errNotRows
}

func (r *Reader) readFile(ctx context.Context, f *file) error {
	if f.rule.Skip {
		return nil
	}
	if err := r.takePartitions(ctx, f); err != nil {
		return err
	}
	if !f.mayBeRows() {
		return errNotRows
	}
	if r.options.Mapping != nil && len(r.options.Mapping.rules) > 0 && !f.rule.matched {
		zerolog.Ctx(ctx).Warn().Str("file", f.Name).Msg("no mapping pattern matches; reading the file by its header")
	}
	in, err := openInput(ctx, f.Source, r.advance)
	if err != nil {
		return err
	}
	defer in.close()
	if err := r.readContent(ctx, f, in); err != nil {
		return err
	}
	sum := in.hash.Sum128().Bytes()
	_, _ = r.digest.WriteString(f.baseName() + "\x00" + string(sum[:])) // a hash takes every write
	return nil
}

func (r *Reader) readContent(ctx context.Context, f *file, in *input) error {
	for _, format := range r.options.Formats {
		if in.startsWith(format.Magic) {
			return r.readBinary(ctx, f, format, in)
		}
	}
	if what := foreignFormat(in); what != "" {
		return f.notRows(Faultf(0, "the file is %s, which is not read; supply CSV, JSON Lines, Parquet or .xlsx", what))
	}
	text, err := newScanner(ctx, f, in)
	if err != nil {
		return err
	}
	extension := extensionOf(f.baseName())
	first := text.firstByte()
	switch {
	case text.err != nil:
		return text.err
	case slices.Contains(jsonLinesExtensions, extension),
		(first == '{' || first == '[' && extension == ".json") && f.rule.Columns == nil && f.lent == nil,
		first == 0 && f.Name == stdinName:
		return f.readJSONLines(text)
	}
	return f.readDelimited(ctx, text)
}

func foreignFormat(in *input) string {
	for _, known := range [...]struct{ magic, what string }{
		{"PK\x03\x04", "a zip archive"}, {"\xd0\xcf\x11\xe0", "an old .xls or a password-protected workbook"},
		{"BZh91", "compressed with bzip2"}, {"\xfd7zXZ", "compressed with xz"}, {"7z\xbc\xaf", "a 7z archive"},
		{"%PDF-", "a PDF"}, {"<?xml", "XML"}, {"SQLite format", "a SQLite database"},
	} {
		if in.startsWith(known.magic) {
			return known.what
		}
	}
	const tarMagicAt = 257
	if head, _ := in.Peek(tarMagicAt + 6); len(head) == tarMagicAt+6 && string(head[tarMagicAt-1:tarMagicAt+5]) == "\x00ustar" {
		return "a tar archive"
	}
	return ""
}

func (r *Reader) readBinary(ctx context.Context, f *file, format Format, in *input) error {
	content, size, err := in.randomAccess()
	if err != nil {
		return err
	}
	var sheets []*tables
	err = format.Read(ctx, content, size, func(name string) func(Record) error {
		t := f.newTables(ctx, name)
		if name != "" && r.options.Mapping != nil {
			t.rule = r.options.ruleFor(f.matchPath() + "/" + name)
		}
		if t.rule.Skip {
			return func(Record) error { return nil }
		}
		sheets = append(sheets, t)
		return func(record Record) error {
			if err := t.take(&record); err != nil {
				return placeError(t.name, err)
			}
			return ctx.Err()
		}
	})
	if err != nil {
		return err
	}
	return finishSheets(ctx, sheets)
}

// finishSheets passes over empty sheets and sheets of notes, but not over one
// that looks like a table, whose rows would be lost.
func finishSheets(ctx context.Context, sheets []*tables) error {
	if !slices.ContainsFunc(sheets, func(t *tables) bool { return t.layout != nil || len(t.titles) > 0 }) {
		return emptyFile()
	}
	hasTable := slices.ContainsFunc(sheets, func(t *tables) bool { return t.layout != nil })
	for _, t := range sheets {
		switch {
		case t.layout == nil && len(t.titles) == 0:
		case t.layout == nil && hasTable && t.widestTitle() < 2:
			zerolog.Ctx(ctx).Warn().Str("file", t.name).Msg("not read: it is not a table of nodes or edges")
		default:
			if err := t.finish(); err != nil {
				return placeError(t.name, err)
			}
		}
	}
	return nil
}
