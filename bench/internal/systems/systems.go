// Package systems drives graphver and its peers from Python as their users would.
package systems

import (
	"context"

	"github.com/graphver/graphver/bench/internal/measure"
	"github.com/graphver/graphver/bench/internal/workload"
)

// System keeps versions in a folder.
type System interface {
	Name() string
	// Write applies a batch durably, in a process of its own. Version 0 is the first load.
	Write(ctx context.Context, store string, v workload.Version) (measure.Usage, error)
	// Check compares a retained version with the model.
	Check(ctx context.Context, store string, v workload.Version) error
}

// WriteAll applies the batches in order.
func WriteAll(ctx context.Context, s System, store string, versions []workload.Version) (measure.Runs, error) {
	runs := make(measure.Runs, len(versions))
	for i, v := range versions {
		var err error
		if runs[i], err = s.Write(ctx, store, v); err != nil {
			return nil, err
		}
	}
	return runs, nil
}
