package gremlindb

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/graphver/graphver/internal/fault"
	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/graphclient/gremlindb/transport"
	"github.com/graphver/graphver/internal/graphson"
)

// format numbers the way in which elements, values and records are stored.
const format = 1

const (
	marksID   = graphclient.ReservedPrefix + "_marks"
	marksKey  = graphclient.ReservedPrefix + "_marks"
	serialKey = graphclient.ReservedPrefix + "_serial"
	formatKey = graphclient.ReservedPrefix + "_format"
)

// record is the vertex that holds the marks.
type record struct {
	marks map[string]string
	// serial grows with every mark, and so tells how far a replica has come.
	serial int64
}

type submitFunc func(context.Context, transport.Request, func(graphson.Value) bool) error

func (c *client) readRecord(ctx context.Context, submit submitFunc) (record, error) {
	r := record{marks: map[string]string{}}
	var rows []graphson.Value
	if err := submit(ctx, c.request("g.V("+quote(marksID)+").valueMap()"), appendTo(&rows)); err != nil || len(rows) == 0 {
		return r, err
	}
	found, formatErr := first(rows[0].Field(formatKey)).Int()
	if err := fault.CheckFormat("the graph database", int(found), format); err != nil {
		return r, err
	}
	var serialErr error
	r.serial, serialErr = first(rows[0].Field(serialKey)).Int()
	if err := errors.Join(formatErr, serialErr, json.Unmarshal([]byte(first(rows[0].Field(marksKey)).Text), &r.marks)); err != nil {
		return r, fmt.Errorf("vertex %s is damaged: %w", marksID, err)
	}
	return r, nil
}

func (c *client) SetMark(ctx context.Context, fence int64, name, value string) error {
	c.marking.Lock()
	defer c.marking.Unlock()
	err := c.settle(ctx, fence)
	if err == nil {
		err = c.transact(ctx, fence, func(ctx context.Context, l *link) (string, error) {
			r, err := c.readRecord(ctx, l.submit)
			if err != nil {
				return "", err
			}
			if r.marks[name] = value; value == "" {
				delete(r.marks, name)
			}
			marks, err := json.Marshal(r.marks)
			return ".sideEffect(" + ensureRecord(marksID, "") +
				set(formatKey, long(format)) + set(serialKey, long(r.serial+1)) + set(marksKey, quote(string(marks))) + ")", err
		})
	}
	if err != nil {
		return fmt.Errorf("set mark %q: %w", name, err)
	}
	return nil
}
