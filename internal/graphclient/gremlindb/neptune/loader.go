package neptune

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/graphver/graphver/internal/fault"
	"github.com/graphver/graphver/internal/graphclient/gremlindb/transport"
)

const (
	callTimeout = 2 * time.Minute
	// rowErrorsShown is how many of a job's row errors are fetched.
	rowErrorsShown = "10"
)

// Loader calls the bulk loader's API. Each method makes one try.
type Loader struct {
	// URL is the cluster's /loader endpoint.
	URL  string
	HTTP *http.Client
	// Signer is nil for a cluster without IAM authentication.
	Signer *Signer
	// Role is the one under which the cluster reads the bucket, in Region.
	Role, Region string
}

// Job is the state of one load.
type Job struct {
	ID     string `json:"-"`
	Status struct {
		Source     string `json:"fullUri"`
		Name       string `json:"status"`
		Records    int64  `json:"totalRecords"`
		Unparsed   int64  `json:"parsingErrors"`
		Mistyped   int64  `json:"datatypeMismatchErrors"`
		Uninserted int64  `json:"insertErrors"`
	} `json:"overallStatus"`
	Errors struct {
		Rows []RowError `json:"errorLogs"`
	} `json:"errors"`
}

// RowError is the loader's complaint about one row.
type RowError struct {
	Code    string `json:"errorCode"`
	Message string `json:"errorMessage"`
	File    string `json:"fileName"`
	Record  int64  `json:"recordNum"`
}

// Pending reports whether the job may yet write.
func (j Job) Pending() bool {
	return slices.Contains([]string{"LOAD_NOT_STARTED", "LOAD_IN_QUEUE", "LOAD_IN_PROGRESS"}, j.Status.Name)
}

// Err says why a job that has ended did not load every row. It is a passing
// fault if loading the same files again may do.
func (j Job) Err() error {
	failed := j.Status.Unparsed + j.Status.Mistyped + j.Status.Uninserted
	if j.Status.Name == "LOAD_COMPLETED" && failed == 0 {
		return nil
	}
	var rows strings.Builder
	for _, row := range j.Errors.Rows {
		fmt.Fprintf(&rows, "\n  %s, record %d: %s: %s", row.File, row.Record, row.Code, row.Message)
	}
	err := fmt.Errorf("job %s for %s ended as %s, with %d row errors%s", j.ID, j.Status.Source, j.Status.Name, failed, rows.String())
	if slices.Contains([]string{"LOAD_COMMITTED_W_WRITE_CONFLICTS", "LOAD_DATA_DEADLOCK", "LOAD_S3_READ_ERROR"}, j.Status.Name) {
		return fault.Passing(err)
	}
	return err
}

// Start queues a load of every file whose s3:// URL starts with source. Jobs run
// in turn, so one whose reply was lost ends before its repetition does.
func (l *Loader) Start(ctx context.Context, source string) (id string, err error) {
	body, err := json.Marshal(map[string]string{
		"source": source, "format": "csv", "iamRoleArn": l.Role, "region": l.Region,
		"mode": "NEW", "failOnError": "TRUE", "queueRequest": "TRUE", "updateSingleCardinalityProperties": "TRUE",
	})
	if err != nil {
		return "", err
	}
	started, err := call[struct{ LoadID string }](ctx, l, http.MethodPost, "", body)
	if err == nil && started.LoadID == "" {
		err = fmt.Errorf("%s named no job for %s", l.URL, source)
	}
	return started.LoadID, err
}

// Job returns a job's state, with its first row errors.
func (l *Loader) Job(ctx context.Context, id string) (Job, error) {
	job, err := call[Job](ctx, l, http.MethodGet, "/"+url.PathEscape(id)+"?errors=TRUE&errorsPerPage="+rowErrorsShown, nil)
	job.ID = id
	return job, err
}

// Recent lists the cluster's latest jobs, whoever started them.
func (l *Loader) Recent(ctx context.Context) (ids []string, err error) {
	list, err := call[struct{ LoadIDs []string }](ctx, l, http.MethodGet, "", nil)
	return list.LoadIDs, err
}

// Cancel asks a job to stop. What it has loaded stays.
func (l *Loader) Cancel(ctx context.Context, id string) error {
	_, err := call[struct{}](ctx, l, http.MethodDelete, "/"+url.PathEscape(id), nil)
	return err
}

func call[Payload any](ctx context.Context, l *Loader, method, path string, body []byte) (Payload, error) {
	var reply struct{ Payload Payload }
	text, err := l.exchange(ctx, method, path, body)
	if err == nil && len(text) > 0 {
		err = json.Unmarshal(text, &reply)
	}
	if err != nil {
		err = fmt.Errorf("%s %s%s: %w", method, l.URL, path, err)
	}
	return reply.Payload, err
}

func (l *Loader) exchange(ctx context.Context, method, path string, body []byte) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, method, l.URL+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	if body != nil {
		request.Header.Set("Content-Type", "application/json")
	}
	if l.Signer != nil {
		if err := l.Signer.sign(request, body); err != nil {
			return nil, err
		}
	}
	response, err := l.HTTP.Do(request)
	if err != nil {
		return nil, transport.NetworkError(err)
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		return nil, transport.NetworkError(err)
	}
	if response.StatusCode != http.StatusOK {
		return nil, transport.Refusal(response.StatusCode, string(text))
	}
	return text, nil
}
