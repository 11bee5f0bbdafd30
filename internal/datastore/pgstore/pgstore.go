// Package pgstore is the version table in PostgreSQL. Every call is one
// statement, so a client that stalls holds no lock, and a pooler does no harm.
package pgstore

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/fault"
	"github.com/graphver/graphver/internal/pgconnect"
)

// The documents are json and not jsonb, which cannot hold every text.
const schema = `
SELECT pg_advisory_xact_lock(hashtext('graphver_control'));
CREATE TABLE IF NOT EXISTS graphver_control (
	single boolean PRIMARY KEY DEFAULT true CHECK (single),
	format integer NOT NULL DEFAULT 0,
	revision bigint NOT NULL DEFAULT 0,
	document json NOT NULL DEFAULT '{}',
	fence bigint NOT NULL DEFAULT 0,
	holder text NOT NULL DEFAULT '',
	expires_at timestamptz
);
CREATE TABLE IF NOT EXISTS graphver_versions (
	version bigint PRIMARY KEY,
	status text NOT NULL,
	label text,
	document json NOT NULL
);
INSERT INTO graphver_control DEFAULT VALUES ON CONFLICT DO NOTHING`

// Store is a datastore.Store.
type Store struct {
	pool      *pgxpool.Pool
	leaseTime time.Duration
}

// Open takes a PostgreSQL URL, which may also have the option "lease". It does
// not connect yet.
func Open(ctx context.Context, rawURL string) (*Store, error) {
	u, err := url.Parse(rawURL)
	if err != nil {
		return nil, errors.New("the version table's PostgreSQL URL is malformed") // err would repeat the password
	}
	options := u.Query()
	leaseTime, err := datastore.LeaseTime(options)
	if err != nil {
		return nil, err
	}
	options.Del("lease")
	u.RawQuery = strings.ReplaceAll(options.Encode(), "+", "%20")
	pool, err := pgconnect.Pool(ctx, u.String())
	if err != nil {
		return nil, fmt.Errorf("open the version table: %w", err)
	}
	return &Store{pool, leaseTime}, nil
}

func neverWritten(err error) bool {
	return pgconnect.State(err) == pgconnect.UndefinedTable || errors.Is(err, pgx.ErrNoRows)
}

func wrap(action string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s in PostgreSQL: %w", action, pgconnect.Classify(err))
}

// Read implements datastore.Store.
func (s *Store) Read(ctx context.Context) (table datastore.Table, err error) {
	var format int
	var control, entries []byte
	err = s.pool.QueryRow(ctx, `SELECT format, revision, document, (SELECT coalesce(json_agg(document ORDER BY version), 'null') FROM graphver_versions)
		FROM graphver_control`).Scan(&format, &table.Revision, &control, &entries)
	if neverWritten(err) {
		return table, nil
	}
	if err == nil {
		err = fault.CheckFormat("the version table", format, datastore.Format)
	}
	if err == nil {
		err = errors.Join(json.Unmarshal(control, &table.Control), json.Unmarshal(entries, &table.Entries))
	}
	return table, wrap("read the versions", err)
}

// Revision implements datastore.Store.
func (s *Store) Revision(ctx context.Context) (revision int64, err error) {
	if err = s.pool.QueryRow(ctx, `SELECT revision FROM graphver_control`).Scan(&revision); neverWritten(err) {
		return 0, nil
	}
	return revision, wrap("read the revision", err)
}

// Close implements datastore.Store.
func (s *Store) Close() error {
	s.pool.Close()
	return nil
}
