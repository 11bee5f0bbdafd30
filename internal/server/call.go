package server

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/api"
)

// call is one request with its answer. The methods that read a parameter keep the
// first fault in err, so that a handler can read them all and check once.
type call struct {
	w      http.ResponseWriter
	r      *http.Request
	values url.Values
	limits *Limits
	err    error
}

func (c *call) context() context.Context { return c.r.Context() }

func (c *call) refuse(format string, args ...any) {
	if c.err == nil {
		c.err = api.Errorf(api.CodeBadRequest, format, args...)
	}
}

func (c *call) required(name string) string {
	text := c.values.Get(name)
	if text == "" {
		c.refuse("the parameter %q is missing", name)
	}
	return text
}

func (c *call) version(name string) *graph.Version {
	if !c.values.Has(name) {
		return nil
	}
	n, err := strconv.ParseInt(c.values.Get(name), 10, 64)
	if err != nil {
		c.refuse("the parameter %q must be a version's number, not %q", name, c.values.Get(name))
	}
	return new(graph.Version(n))
}

func (c *call) count(name string, otherwise int) int {
	if !c.values.Has(name) {
		return otherwise
	}
	n, err := strconv.ParseInt(c.values.Get(name), 10, 32)
	if err != nil || n < 0 {
		c.refuse("the parameter %q must be a whole number from 0, not %q", name, c.values.Get(name))
	}
	return int(n)
}

// choice returns "" for a parameter that is left out.
func (c *call) choice(name string, choices ...string) string {
	text := c.values.Get(name)
	if text != "" && !slices.Contains(choices, text) {
		c.refuse("the parameter %q must be %s, not %q", name, strings.Join(choices, " or "), text)
	}
	return text
}

func (c *call) selector() api.Selector {
	return api.Selector{Version: c.version("version"), MinVersion: c.version("minVersion"), View: c.values.Get("view")}
}

// floor returns the position that the client has seen, if it says.
func (c *call) floor() *api.Position {
	if position, ok := api.PositionIn(c.r.Header, api.HeaderMinPosition); ok {
		return &position
	}
	return nil
}

func (c *call) body() ([]byte, error) {
	body, refusal := c.limits.ReadBody(c.w, c.r)
	if refusal != nil {
		return nil, refusal
	}
	return body, nil
}

// decode reads the body as one JSON object, and refuses fields that T lacks.
func decode[T any](c *call) (value T, err error) {
	body, err := c.body()
	if err != nil {
		return value, err
	}
	if !utf8.Valid(body) {
		return value, api.Errorf(api.CodeBadRequest, "the body is not UTF-8")
	}
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&value); err != nil {
		return value, badJSON(err)
	}
	if len(bytes.TrimSpace(body[decoder.InputOffset():])) > 0 {
		return value, api.Errorf(api.CodeBadRequest, "the body goes on after its JSON object")
	}
	return value, nil
}

func badJSON(err error) error {
	if errors.Is(err, io.EOF) {
		return api.Errorf(api.CodeBadRequest, "the body is empty, and must be a JSON object")
	}
	if misfit, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		if misfit.Field == "" {
			return api.Errorf(api.CodeBadRequest, "the body must be a JSON object")
		}
		return api.Errorf(api.CodeBadRequest, "the field %q cannot be a JSON %s", strings.TrimPrefix(misfit.Field, "Selector."), misfit.Value)
	}
	return api.Errorf(api.CodeBadRequest, "read the body as JSON: %s", strings.TrimPrefix(err.Error(), "json: "))
}

func (c *call) send(contentType string, body []byte) error {
	c.w.Header()["Content-Type"] = []string{contentType}
	c.w.Header()["Content-Length"] = []string{strconv.Itoa(len(body))}
	_, _ = c.w.Write(body) // the client has gone if this fails
	return nil
}

// reply sends value, unless it is over the limit on results.
func reply[T any](c *call, value T) error {
	var body bytes.Buffer
	encoder := json.NewEncoder(&body)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return err
	}
	if err := c.limits.checkResult(body.Len()); err != nil {
		return err
	}
	return c.send("application/json", body.Bytes())
}

func (l *Limits) checkResult(size int) error {
	if int64(size) > l.MaxResultBytes {
		return api.Errorf(api.CodeResultTooLarge, "the result is over the limit of %d bytes (--max-result): ask for less at a time", l.MaxResultBytes)
	}
	return nil
}
