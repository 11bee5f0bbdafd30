package gremlindb

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/rs/zerolog"

	"github.com/graphver/graphver/internal/blob"
	"github.com/graphver/graphver/internal/blob/s3blob"
	"github.com/graphver/graphver/internal/fault"
	"github.com/graphver/graphver/internal/graphclient/gremlindb/neptune"
)

const (
	loadFolderPrefix = "graphver-load-"
	jobTries         = 3
	// cancelPatience bounds the clean-up of a load that was interrupted.
	cancelPatience = 30 * time.Second
)

// bulkLoader runs jobs of Neptune's loader. A job cannot be fenced, so its writer
// watches the fence and cancels it, and so does the writer who takes over.
type bulkLoader struct {
	api      *neptune.Loader
	files    *s3blob.Store
	patience time.Duration
}

func newBulkLoader(ctx context.Context, o options, api *neptune.Loader) (*bulkLoader, error) {
	files, err := s3blob.Open(ctx, o.bulk+"?region="+url.QueryEscape(api.Region))
	return &bulkLoader{api, files, o.patience}, err
}

func (b *bulkLoader) upload(ctx context.Context, key string, file []byte) error {
	err := retry(ctx, b.patience, func() error { return b.files.Create(ctx, key, file) })
	if errors.Is(err, blob.ErrExists) {
		return nil // The folder is this load's alone, so an earlier try wrote it.
	}
	return err
}

// run loads the files in a folder, for as long as checkFence returns nil.
func (b *bulkLoader) run(ctx context.Context, folder string, checkFence func() error) error {
	// The loader takes a prefix, which without the slash would match other folders.
	source := b.files.URL(folder) + "/"
	for try := 1; ; try++ {
		job, err := b.runOnce(ctx, source, checkFence)
		if err != nil {
			cleaning, cancel := context.WithTimeout(context.WithoutCancel(ctx), cancelPatience)
			defer cancel()
			return errors.Join(err, b.cancelUnder(cleaning, source))
		}
		if err = job.Err(); !errors.Is(err, fault.ErrPassing) || try == jobTries {
			return err
		}
		zerolog.Ctx(ctx).Warn().Err(err).Msg("loading the files again")
	}
}

func (b *bulkLoader) runOnce(ctx context.Context, source string, checkFence func() error) (neptune.Job, error) {
	id, err := retried(ctx, b.patience, func() (string, error) {
		if err := checkFence(); err != nil {
			return "", err
		}
		return b.api.Start(ctx, source)
	})
	if err != nil {
		return neptune.Job{}, err
	}
	zerolog.Ctx(ctx).Info().Str("job", id).Str("source", source).Msg("started Neptune's bulk loader")
	return b.await(ctx, id, checkFence)
}

// await polls a job until it has ended, or check fails.
func (b *bulkLoader) await(ctx context.Context, id string, check func() error) (neptune.Job, error) {
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		job, err := b.job(ctx, id)
		if err == nil {
			err = retry(ctx, b.patience, check)
		}
		if err != nil || !job.Pending() {
			return job, err
		}
		if err := sleep(ctx, pause); err != nil {
			return job, err
		}
	}
}

func (b *bulkLoader) job(ctx context.Context, id string) (neptune.Job, error) {
	return retried(ctx, b.patience, func() (neptune.Job, error) { return b.api.Job(ctx, id) })
}

// cancelAll stops the jobs that earlier writers left running.
func (b *bulkLoader) cancelAll(ctx context.Context) error {
	return b.cancelUnder(ctx, b.files.URL(loadFolderPrefix))
}

// cancelUnder goes by the jobs' sources, since a job's id may have been lost.
func (b *bulkLoader) cancelUnder(ctx context.Context, prefix string) error {
	ids, err := retried(ctx, b.patience, func() ([]string, error) { return b.api.Recent(ctx) })
	for i := 0; i < len(ids) && err == nil; i++ {
		var job neptune.Job
		if job, err = b.job(ctx, ids[i]); err == nil && job.Pending() && strings.HasPrefix(job.Status.Source, prefix) {
			err = b.cancel(ctx, job.ID)
		}
	}
	if err != nil {
		return fmt.Errorf("stop unfinished bulk loads: %w", err)
	}
	return nil
}

func (b *bulkLoader) cancel(ctx context.Context, id string) error {
	refusal := retry(ctx, b.patience, func() error { return b.api.Cancel(ctx, id) })
	job, err := b.await(ctx, id, func() error { return refusal })
	if job.Status.Name != "" && !job.Pending() {
		return nil // A job that has just ended cannot be cancelled, and need not be.
	}
	return err
}
