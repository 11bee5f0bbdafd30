package jobs

import (
	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/batch"
	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/ingest"
	"github.com/graphver/graphver/internal/stored"
)

// Outcome is what a job came to, or in a dry run would come to.
type Outcome string

// The outcomes.
const (
	Published  Outcome = "published"   // the version is ACTIVE and the head
	Held       Outcome = "held"        // the version is READY
	Skipped    Outcome = "skipped"     // the batch is already in the version
	Unchanged  Outcome = "unchanged"   // there was nothing to do
	RolledBack Outcome = "rolled back" // the version is the head again
	Resumed    Outcome = "resumed"
	Pinned     Outcome = "pinned"
	Unpinned   Outcome = "unpinned"
	Pruned     Outcome = "pruned"
	Migrated   Outcome = "migrated"
)

// Report says what a job did. Its JSON is what the commands print.
type Report struct {
	Outcome Outcome `json:"outcome"`
	DryRun  bool    `json:"dryRun,omitempty"`
	// Entry is the version that the job made or was about, else the head. It is
	// nil if there is none. Its fields appear at the top level of the JSON.
	*datastore.Entry
	// Continued means that a write that had been broken off was taken up again.
	Continued bool `json:"continued,omitempty"`
	// Rows counts the batch's rows and Rejected those left out; Faults has the first of these.
	Rows     int64          `json:"rows,omitempty"`
	Rejected int64          `json:"rejected,omitempty"`
	Faults   []ingest.Fault `json:"faults,omitempty"`
	// Checks are the guards that ran.
	Checks []batch.Check `json:"checks,omitempty"`
	// Replayed names the later batches that a rerun applied again, in order.
	Replayed []string `json:"replayed,omitempty"`
	// Failed, RolledBack and Deleted list the versions that the job gave that status.
	Failed     []graph.Version `json:"failed,omitempty"`
	RolledBack []graph.Version `json:"rolledBack,omitempty"`
	Deleted    []graph.Version `json:"deleted,omitempty"`
	// Pruned lists the unreadable versions whose data left the stores.
	Pruned []graph.Version `json:"pruned,omitempty"`
	// Waiting lists those whose data stays for now: their grace has not ended, or
	// the next version will be written on top of them.
	Waiting []graph.Version `json:"waiting,omitempty"`
	// Trimmed is set if a prune trimmed the journal.
	Trimmed *Trimmed `json:"trimmed,omitempty"`
	// Paused is why the schedule takes no batch after the job, or empty.
	Paused string `json:"paused,omitempty"`
	// Warnings are for the operator, such as upkeep that failed after the flip.
	Warnings []string `json:"warnings,omitempty"`
}

// Trimmed says where the journal now starts, and which changes left it.
type Trimmed struct {
	Checkpoint graph.Version   `json:"checkpoint"`
	Versions   []graph.Version `json:"versions"`
}

// The stores that Verify compares with the version table.
const (
	InJournal = "journal"
	InEngine  = "engine"
	InGraph   = "graph"
)

// Verification is the report of Verify.
type Verification struct {
	// OK means that no problem is left.
	OK bool `json:"ok"`
	// Versions are those that were compared, and Stores where.
	Versions []graph.Version `json:"versions"`
	Stores   []string        `json:"stores"`
	Problems []Problem       `json:"problems,omitempty"`
}

// Problem is one store's disagreement about one version.
type Problem struct {
	Version graph.Version `json:"version"`
	Store   string        `json:"store"`
	Label   string        `json:"label,omitempty"`
	// Error says what is wrong, apart from the elements.
	Error string `json:"error,omitempty"`
	// Count is how many elements differ from the journal, and Differences the first of them.
	Count       int                 `json:"count,omitempty"`
	Differences []stored.Difference `json:"differences,omitempty"`
	Repaired    bool                `json:"repaired,omitempty"`
}
