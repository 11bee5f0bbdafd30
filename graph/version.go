package graph

// Version numbers one graph for ever. Numbers start at 0 and are never reused.
type Version int64

// Status is a version's state in the version table.
type Status string

// The statuses. Only an ACTIVE version is published; a READY one can be read by
// its number.
const (
	Pending    Status = "PENDING"     // being written
	Ready      Status = "READY"       // written, held for approval
	Active     Status = "ACTIVE"      // published
	Deleted    Status = "DELETED"     // past retention
	Failed     Status = "FAILED"      // broken off, never published
	RolledBack Status = "ROLLED_BACK" // undone by a rollback or a rerun
)
