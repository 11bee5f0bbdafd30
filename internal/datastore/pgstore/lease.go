package pgstore

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/graphver/graphver/internal/datastore"
)

// stillOurs holds until the lease is released or taken over, even past its time.
const stillOurs = `fence = $1 AND expires_at IS NOT NULL`

type lease struct {
	*datastore.Heartbeat
	store *Store
	fence int64
}

// Acquire implements datastore.Store.
func (s *Store) Acquire(ctx context.Context, holder string) (datastore.Lease, error) {
	var last string
	err := s.pool.QueryRow(ctx, `SELECT holder FROM graphver_control`).Scan(&last)
	if neverWritten(err) {
		_, err = s.pool.Exec(ctx, schema)
	}
	if err != nil {
		return nil, wrap("open the version table", err)
	}
	l := &lease{store: s}
	err = s.pool.QueryRow(ctx, `UPDATE graphver_control SET fence = greatest(fence + 1, $1), holder = $2, expires_at = now() + $3::interval
		WHERE expires_at IS NULL OR expires_at < now() RETURNING fence`, datastore.NextFence(0, time.Now()), holder, s.leaseTime).Scan(&l.fence)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil, datastore.Busy(last)
	}
	if err != nil {
		return nil, wrap("take the lease", err)
	}
	l.Heartbeat = datastore.StartHeartbeat(s.leaseTime, l.renew)
	return l, nil
}

func (l *lease) Fence() int64 { return l.fence }

func (l *lease) renew(ctx context.Context) error {
	tag, err := l.store.pool.Exec(ctx, `UPDATE graphver_control SET expires_at = now() + $2::interval WHERE `+stillOurs, l.fence, l.store.leaseTime)
	if err == nil && tag.RowsAffected() == 0 {
		return datastore.ErrLeaseLost
	}
	return wrap("renew the lease", err)
}

func (l *lease) Release(ctx context.Context) error {
	l.Stop()
	_, err := l.store.pool.Exec(ctx, `UPDATE graphver_control SET expires_at = NULL WHERE `+stillOurs, l.fence)
	return wrap("release the lease", err)
}

const commit = `
WITH swapped AS (
	UPDATE graphver_control SET revision = revision + 1, format = $3, document = $4::text::json
	WHERE ` + stillOurs + ` AND revision = $2 RETURNING revision
), written AS (
	INSERT INTO graphver_versions
	SELECT version, status, nullif(label, ''), document::json
	FROM swapped, unnest($5::bigint[], $6::text[], $7::text[], $8::text[]) AS e(version, status, label, document)
	ON CONFLICT (version) DO UPDATE SET status = excluded.status, label = excluded.label, document = excluded.document
)
SELECT count(*) = 1 FROM swapped`

func (l *lease) Commit(ctx context.Context, c datastore.Commit) error {
	control, err := json.Marshal(c.Control)
	var versions []int64
	var statuses, labels, documents []string
	for _, e := range c.Entries {
		document, entryErr := json.Marshal(e)
		versions, statuses = append(versions, int64(e.Version)), append(statuses, string(e.Status))
		labels, documents, err = append(labels, e.Label), append(documents, string(document)), errors.Join(err, entryErr)
	}
	if err = errors.Join(err, c.Check()); err != nil {
		return err
	}
	var swapped bool
	err = l.store.pool.QueryRow(ctx, commit, l.fence, c.Revision, datastore.Format, string(control), versions, statuses, labels, documents).Scan(&swapped)
	if err != nil || swapped {
		return wrap("commit", err)
	}
	if err := l.renew(ctx); err != nil {
		return err
	}
	return datastore.ErrConflict
}
