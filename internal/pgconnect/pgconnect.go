// Package pgconnect is what the stores in PostgreSQL share: connecting, and
// telling passing faults from final ones.
package pgconnect

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/graphver/graphver/internal/fault"
)

// UndefinedTable is the State of an error about a table that does not exist.
const UndefinedTable = "42P01"

// Pool does not connect yet. Its errors never repeat the URL's password.
func Pool(ctx context.Context, url string) (*pgxpool.Pool, error) {
	config, err := pgxpool.ParseConfig(url)
	if cause := errors.Unwrap(err); cause != nil && errors.Unwrap(cause) == nil {
		return nil, fmt.Errorf("the PostgreSQL URL is malformed: %w", cause)
	}
	if err != nil {
		return nil, errors.New("the PostgreSQL URL is malformed")
	}
	if config.ConnConfig.ConnectTimeout == 0 {
		config.ConnConfig.ConnectTimeout = 15 * time.Second
	}
	config.ConnConfig.RuntimeParams["client_encoding"] = "UTF8"
	return pgxpool.NewWithConfig(ctx, config)
}

// State returns the SQLSTATE of an error from the server, or "".
func State(err error) string {
	if pg, ok := errors.AsType[*pgconn.PgError](err); ok {
		return pg.Code
	}
	return ""
}

// Classify marks err as passing if a later try may succeed.
func Classify(err error) error {
	_, network := errors.AsType[net.Error](err)
	cut := network || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, pgconn.ErrConnClosed)
	// The classes are connections, rollbacks, resources, and shutdown.
	if class := (State(err) + "  ")[:2]; cut || class == "08" || class == "40" || class == "53" || class == "57" {
		return fault.Passing(err)
	}
	return err
}
