package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"time"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"

	"github.com/graphver/graphver/internal/batch"
	"github.com/graphver/graphver/internal/deploy"
	"github.com/graphver/graphver/internal/durable"
	"github.com/graphver/graphver/internal/inbox"
	"github.com/graphver/graphver/internal/ingest"
	"github.com/graphver/graphver/internal/ingest/parquet"
	"github.com/graphver/graphver/internal/ingest/xlsx"
	"github.com/graphver/graphver/internal/jobs"
)

// input is the flags that say how to read a batch and what it may do.
type input struct {
	files       ingest.Options
	rows        batch.Options
	mappingFile string
	empty       string
	rejectsFile string
	hold        bool
}

func inputFlags(cmd *cobra.Command) *input {
	in, flags := new(input), cmd.Flags()
	in.files.Formats = []ingest.Format{parquet.Format, xlsx.Format}
	flags.BoolVar(&in.rows.Full, "full", false, "the files are the whole graph: what they lack is removed")
	flags.BoolVar(&in.hold, "hold", false, "stop at READY, until the version is activated")
	flags.StringVar(&in.mappingFile, "mapping", "", "a TOML `file` that describes the files by path pattern")
	flags.StringSliceVar(&in.files.EdgeKey, "edge-key", nil, "know edges by `from,to,label[,column…]` and not by their ids")
	flags.Var(newChoice(&in.empty, "clear", "keep"), "empty", "what an empty cell does to its property")
	flags.BoolVar(&in.rows.Upsert, "upsert", false, "accept adding what exists, and updating or removing what does not")
	flags.StringVar(&in.files.Delimiter, "delimiter", "", "the `character` between cells, or \"tab\" (default detected)")
	flags.StringVar(&in.files.Encoding, "encoding", "", "the text `encoding`, such as windows-1251 (default detected)")
	flags.StringVar(&in.files.DateOrder, "date-order", "", "how to read 01/02/2024: `dmy|mdy`")
	flags.StringVar(&in.files.Decimal, "decimal", "", "the decimal mark: `point|comma`")
	flags.StringVar(&in.files.Quotes, "quotes", "", "how a quoted cell holds a quote: `doubled|backslash|none` (default doubled)")
	flags.StringVar(&in.files.Null, "null", "", "a `cell` that stands for an empty one, such as NULL")
	flags.Var(&in.rows.Guards.MaxRemoved, "max-removed", "refuse a batch that removes more of the nodes or of the edges (default 20% for a snapshot of a graph with over 1,000 elements)")
	flags.Var(&in.rows.Guards.MaxAdded, "max-added", "refuse a batch that adds more to the nodes or to the edges")
	flags.Int64Var(&in.rows.Guards.MinNodes, "min-nodes", 0, "refuse a batch that leaves fewer than `N` nodes")
	flags.BoolVar(&in.rows.Guards.Force, "force", false, "publish although a guard fails")
	flags.Var(&in.rows.MaxRejects, "max-rejects", "publish without the bad rows if there are no more than this")
	flags.StringVar(&in.rejectsFile, "rejects", "", "the `file` for the rows left out (default a new one under rejects/ in the store)")
	return in
}

// settle checks the flags. The schedule calls it for each batch, so that a mended
// mapping file needs no restart.
func (in *input) settle() (err error) {
	in.rows.KeepEmpty = in.empty == "keep"
	if in.mappingFile != "" {
		in.files.Mapping, err = ingest.LoadMapping(in.mappingFile)
	}
	if err == nil {
		err = in.files.Validate()
	}
	if err != nil {
		return usageError{err}
	}
	return nil
}

// fileBatch is a batch of files on its way through a job.
type fileBatch struct {
	jobs.Batch
	rejects          rejectsFile
	restoreCollector func()
}

func (in *input) batchOf(d *deploy.Deployment, name string, sources []ingest.Source, p *progress) *fileBatch {
	files := in.files
	files.Progress = p.bytes
	b := &fileBatch{Batch: jobs.Batch{Name: name, Rows: ingest.NewReader(sources, files), Options: in.rows}, rejects: rejectsFile{path: in.rejectsFile}}
	if b.rejects.path == "" {
		b.rejects.path = filepath.Join(d.Path("rejects"), time.Now().UTC().Format("20060102T150405.000Z")+".jsonl")
	}
	b.Options.Rejects, b.restoreCollector = &b.rejects, collectSooner(sources)
	return b
}

// finish follows the batch's job.
func (b *fileBatch) finish(ctx context.Context) {
	b.restoreCollector()
	b.rejects.announce(ctx)
}

// publish runs a job on the files at some paths. A dry run writes no rejects file
// unless one is named.
func (a *app) publish(cmd *cobra.Command, d *deploy.Deployment, in *input, name string, paths []string, dryRun bool, job func(*jobs.Runner, jobs.Batch) (jobs.Report, error)) error {
	if err := in.settle(); err != nil {
		return err
	}
	sources, err := inbox.Sources(cmd.Context(), paths, a.stdin)
	if err != nil {
		return err
	}
	if name == "" {
		name = inbox.NameOf(paths, sources)
	}
	return a.runJob(cmd, d, func(runner *jobs.Runner, p *progress) (jobs.Report, error) {
		b := in.batchOf(d, name, sources, p)
		defer b.finish(cmd.Context())
		if dryRun && in.rejectsFile == "" {
			b.Options.Rejects = nil
		}
		return job(runner, b.Batch)
	})
}

// collectSooner lowers the peak memory of a large batch, unless the user has tuned
// the collector. The batch lies in blocks without pointers, so collecting costs little.
func collectSooner(sources []ingest.Source) (restore func()) {
	const largeBatch, growthPercent = 128 << 20, 50
	var size int64
	for _, source := range sources {
		size += source.Size
	}
	if size < largeBatch || os.Getenv("GOGC") != "" {
		return func() {}
	}
	usual := debug.SetGCPercent(growthPercent)
	return func() { debug.SetGCPercent(usual) }
}

// rejectsFile is made by its first write, which comes before the batch is published.
type rejectsFile struct {
	path string
	file *os.File
}

func (r *rejectsFile) Write(p []byte) (n int, err error) {
	if r.file == nil {
		if err = durable.MkdirAll(filepath.Dir(r.path)); err == nil {
			r.file, err = os.Create(r.path)
		}
	}
	if err == nil {
		n, err = r.file.Write(p)
	}
	if err != nil {
		return n, fmt.Errorf("write the rejects file: %w", err)
	}
	return n, nil
}

func (r *rejectsFile) announce(ctx context.Context) {
	if r.file != nil {
		zerolog.Ctx(ctx).Warn().Err(r.file.Close()).Msgf("the rows left out are in %s", r.path)
	}
}
