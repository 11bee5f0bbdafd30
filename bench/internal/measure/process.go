// Package measure takes times and sizes. It reads Linux's /proc.
package measure

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// Usage is what one run of a process cost, in seconds and bytes.
type Usage struct {
	Wall, CPU, Peak float64
	// Work leaves out an interpreter's start and its imports. Without one it is Wall.
	Work float64
}

// Runs are repeats of one measurement.
type Runs []Usage

// Median returns the median of each figure.
func (runs Runs) Median() Usage {
	var wall, cpu, peak, work []float64
	for _, u := range runs {
		wall, cpu, peak, work = append(wall, u.Wall), append(cpu, u.CPU), append(peak, u.Peak), append(work, u.Work)
	}
	return Usage{Median(wall), Median(cpu), Median(peak), Median(work)}
}

// Median returns the middle sample.
func Median(samples []float64) float64 { return Quantile(samples, 0.5) }

// Quantile returns the sample that has this share of the samples below it.
func Quantile(samples []float64, share float64) float64 {
	return slices.Sorted(slices.Values(samples))[min(int(share*float64(len(samples))), len(samples)-1)]
}

// Stopwatch is the path of the built stopwatch command.
type Stopwatch string

// Run runs a command to its end, and returns its output.
func (s Stopwatch) Run(ctx context.Context, argv ...string) (output []byte, u Usage, err error) {
	var complaints bytes.Buffer
	cmd := Command(ctx, string(s), argv...)
	cmd.Stderr = &complaints
	if output, err = cmd.Output(); err != nil {
		return nil, u, fmt.Errorf("%s: %w\n%s", strings.Join(argv, " "), err, complaints.Bytes())
	}
	last := bytes.LastIndexByte(bytes.TrimSpace(output), '\n') + 1
	_, err = fmt.Sscan(string(output[last:]), &u.Wall, &u.CPU, &u.Peak)
	u.Work = u.Wall
	return output[:last], u, err
}

// Command leaves out the GRAPHVER_ variables, which could point a run at a real deployment.
func Command(ctx context.Context, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "GRAPHVER_") })
	return cmd
}

// Settle writes out what earlier steps left in the page cache, so that the next
// sync does not pay for it.
func Settle(ctx context.Context) error { return exec.CommandContext(ctx, "sync").Run() }

// DiskSize returns the bytes of the files under a path.
func DiskSize(root string) (size float64, err error) {
	err = filepath.WalkDir(root, func(_ string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		info, err := entry.Info()
		if err == nil {
			size += float64(info.Size())
		}
		return err
	})
	return size, err
}

// Memory returns a process's resident bytes. Files that it has mapped from under
// dir count in full, whether or not it has touched them.
func Memory(pid int, dir string) (total float64, err error) {
	mappings, err := os.ReadFile(fmt.Sprintf("/proc/%d/smaps", pid))
	if err != nil {
		return 0, err
	}
	var counted string
	for line := range strings.Lines(string(mappings)) {
		switch name, rest, _ := strings.Cut(line, " "); {
		case name == counted:
			var kibibytes float64
			if _, err := fmt.Sscan(rest, &kibibytes); err != nil {
				return 0, err
			}
			total += kibibytes * 1024
		case strings.HasSuffix(name, ":"):
		case strings.Contains(rest, dir):
			counted = "Size:"
		default:
			counted = "Rss:"
		}
	}
	return total, nil
}
