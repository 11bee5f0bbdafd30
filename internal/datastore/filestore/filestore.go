// Package filestore is the embedded version table: one JSON file that is replaced
// whole, and a lock that the operating system frees when its holder dies.
package filestore

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/zeebo/xxh3"

	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/durable"
	"github.com/graphver/graphver/internal/fault"
)

// TableFile is the table's name in the store folder.
const TableFile = "versions.jsonl"

// Store is a datastore.Store in a folder. Reading creates nothing.
type Store struct{ dir string }

// New returns the table in a folder, which need not exist yet.
func New(dir string) *Store { return &Store{dir} }

// header is the file's first line. The control record and the entries follow, a
// line each, and Checksum covers them.
type header struct {
	Format   int    `json:"format"`
	Revision int64  `json:"revision"`
	Checksum string `json:"checksum"`
}

const maxHeaderBytes = 256

func checksum(body []byte) string { return fmt.Sprintf("%016x", xxh3.Hash(body)) }

func (s *Store) path() string { return filepath.Join(s.dir, TableFile) }

func (s *Store) damaged(cause error) error {
	return fmt.Errorf("the version table %s is damaged: %w; restore it from a backup", s.path(), cause)
}

// load returns the header and what follows it in the first limit bytes. A file
// that is not there has the zero header.
func (s *Store) load(limit int64) (h header, body []byte, err error) {
	f, err := openShared(s.path())
	if errors.Is(err, fs.ErrNotExist) {
		return h, nil, nil
	}
	if err != nil {
		return h, nil, fmt.Errorf("read the version table: %w", err)
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, limit))
	if err != nil {
		return h, nil, fmt.Errorf("read the version table: %w", err)
	}
	first, body, _ := bytes.Cut(data, []byte("\n"))
	if json.Unmarshal(first, &h) != nil || h.Format < 1 || h.Revision < 1 {
		return h, nil, s.damaged(errors.New("its first line is not a header"))
	}
	return h, body, fault.CheckFormat("the version table "+s.path(), h.Format, datastore.Format)
}

// Read implements datastore.Store.
func (s *Store) Read(context.Context) (datastore.Table, error) {
	h, body, err := s.load(1 << 62)
	if err != nil || h.Revision == 0 {
		return datastore.Table{}, err
	}
	if checksum(body) != h.Checksum {
		return datastore.Table{}, s.damaged(errors.New("it does not match its checksum"))
	}
	table := datastore.Table{Revision: h.Revision}
	lines := json.NewDecoder(bytes.NewReader(body))
	for err = lines.Decode(&table.Control); err == nil && lines.More(); {
		table.Entries = append(table.Entries, datastore.Entry{})
		err = lines.Decode(&table.Entries[len(table.Entries)-1])
	}
	if err != nil {
		return datastore.Table{}, s.damaged(err)
	}
	return table, nil
}

// Revision implements datastore.Store.
func (s *Store) Revision(context.Context) (int64, error) {
	h, _, err := s.load(maxHeaderBytes)
	return h.Revision, err
}

func (s *Store) save(table datastore.Table) error {
	var body bytes.Buffer
	lines := json.NewEncoder(&body)
	err := lines.Encode(table.Control)
	for _, e := range table.Entries {
		err = errors.Join(err, lines.Encode(e))
	}
	first, headerErr := json.Marshal(header{datastore.Format, table.Revision, checksum(body.Bytes())})
	if err = errors.Join(err, headerErr); err == nil {
		err = durable.Replace(s.path(), append(append(first, '\n'), body.Bytes()...))
	}
	if err != nil {
		return fmt.Errorf("write the version table: %w", err)
	}
	return nil
}

// Close implements datastore.Store.
func (s *Store) Close() error { return nil }

// openShared goes through os.Root because on Windows that, unlike os.Open, lets
// a writer replace the file while it is open.
func openShared(path string) (*os.File, error) {
	return os.OpenInRoot(filepath.Dir(path), filepath.Base(path))
}
