package ingest

import (
	"context"
	"errors"
	"path"
	"path/filepath"
	"regexp"
	"strings"
)

// headerFile is a file with "header" in its name that holds a header and no
// rows, as neo4j-admin's imports have.
type headerFile struct {
	position     int
	named        bool // given by name, not found in a folder
	folder, stem string
	delimiter    byte
	cells        []string
}

type headerFiles []headerFile

var headerWord = regexp.MustCompile(`(?i)[-_. ]*headers?[-_. ]*`)

// stemOf returns a name without its extensions and the word "header".
func stemOf(name string) string {
	name = strings.ToLower(name)
	if extension := extensionOf(name); extension != "" {
		name = name[:strings.LastIndex(name, extension)]
	}
	return headerWord.ReplaceAllString(name, "")
}

func folderOf(source Source) string { return path.Dir(filepath.ToSlash(source.Name)) }

func (r *Reader) findHeaderFiles(ctx context.Context) (headerFiles, error) {
	var found headerFiles
	for i, source := range r.sources {
		if source.Size <= 0 || !headerWord.MatchString(source.baseName()) {
			continue
		}
		header, err := readHeaderFile(ctx, &file{Source: source, rule: r.options.ruleFor(source.matchPath())})
		if err != nil && !errors.Is(err, ErrRefused) { // a fault is reported when the file's turn comes
			return nil, placeError(source.Name, err)
		}
		if header != nil {
			header.position = i
			found = append(found, *header)
		}
	}
	return found, nil
}

// readHeaderFile returns nil unless the file is a header alone.
func readHeaderFile(ctx context.Context, f *file) (*headerFile, error) {
	in, err := openInput(ctx, f.Source, func(int64) {})
	if err != nil {
		return nil, err
	}
	defer in.close()
	text, err := newScanner(ctx, f, in)
	if err != nil || text.done() {
		return nil, err
	}
	t := f.newTables(ctx, "")
	if t.delimiter = f.rule.delimiter(); t.delimiter == 0 && !t.findDelimiter(text) {
		t.delimiter = usualDelimiter(f.baseName())
	}
	record, err := text.peek(t.delimiter)
	if err != nil || parseHeader(record, f.rule).score() == 0 {
		return nil, err
	}
	cells := record.clone().Cells
	if text.advance(); text.firstByte() != 0 || text.err != nil {
		return nil, text.err
	}
	return &headerFile{named: !f.listed, folder: folderOf(f.Source), stem: stemOf(f.baseName()), delimiter: t.delimiter, cells: cells}, nil
}

// lentTo returns the header for a file that may have none: the one in its folder
// whose name it shares most of, or else the last one named before it.
func (h headerFiles) lentTo(position int, source Source) *headerFile {
	var byName, byOrder *headerFile
	for i := range h {
		header := &h[i]
		if header.position == position {
			return nil
		}
		shares := header.folder == folderOf(source) && strings.HasPrefix(stemOf(source.baseName()), header.stem)
		if shares && (byName == nil || len(header.stem) > len(byName.stem)) {
			byName = header
		}
		if header.named && header.position < position {
			byOrder = header
		}
	}
	if byName != nil {
		return byName
	}
	return byOrder
}
