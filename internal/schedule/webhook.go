package schedule

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/rs/zerolog"

	"github.com/graphver/graphver/internal/jobs"
)

const (
	webhookTimeout = 10 * time.Second
	webhookTries   = 3
)

// Webhook posts trouble to a URL, once for as long as the trouble stays the same.
// The URL is often the only secret, so it is never shown.
type Webhook struct {
	url   string
	clock jobs.Clock
	sent  string
}

// NewWebhook checks the URL.
func NewWebhook(rawURL string, clock jobs.Clock) (*Webhook, error) {
	if u, err := url.Parse(rawURL); err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" {
		return nil, errors.New("--webhook is an http:// or https:// URL")
	}
	return &Webhook{url: rawURL, clock: clock}, nil
}

type alert struct {
	// Text is the field that chat services show.
	Text  string   `json:"text"`
	State State    `json:"state"`
	Batch string   `json:"batch,omitempty"`
	Error string   `json:"error,omitempty"`
	Late  []string `json:"late,omitempty"`
}

// Chat services read these as markup, such as a mention of everybody.
var chatEscaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")

// Finished posts if the run was refused or failed, or found a late batch.
func (h *Webhook) Finished(ctx context.Context, o Outcome) {
	a := alert{State: o.State, Late: o.Late}
	switch {
	case o.Err != nil:
		a.Error, a.Text = o.Detail, "graphver: "+o.Detail
		if len(o.Queue) > 0 {
			a.Batch = o.Queue[0]
		}
	case len(o.Late) > 0:
		a.Text = fmt.Sprintf("graphver: %q turned up behind the head and was not applied", o.Late)
	}
	if a.Text = chatEscaper.Replace(a.Text); a.Text == "" || a.Text == h.sent {
		h.sent = a.Text
		return
	}
	body, _ := json.Marshal(a) // text cannot fail
	var err error
	for try := 1; try <= webhookTries; try++ {
		if err = h.post(ctx, body); err == nil {
			h.sent = a.Text
			return
		}
		if try < webhookTries && h.clock.Sleep(ctx, time.Duration(try)*time.Second) != nil {
			break
		}
	}
	zerolog.Ctx(ctx).Error().Err(err).Msg("the webhook was not delivered")
}

func (h *Webhook) post(ctx context.Context, body []byte) error {
	ctx, cancel := context.WithTimeout(ctx, webhookTimeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, h.url, bytes.NewReader(body))
	if err != nil {
		return errors.New("its URL is malformed")
	}
	request.Header.Set("Content-Type", "application/json")
	client := http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	response, err := client.Do(request)
	if err != nil {
		return errors.Unwrap(err) // the wrapper repeats the URL
	}
	defer response.Body.Close()
	if response.StatusCode >= http.StatusMultipleChoices {
		return fmt.Errorf("it answered %s", response.Status)
	}
	return nil
}
