//go:build unix

// Command stopwatch runs its arguments, and then prints their wall time, processor
// time and peak memory as a last line. A child inherits the peak memory of its
// parent, so the benchmark, which is large, starts nothing that it measures.
package main

import (
	"fmt"
	"os"
	"os/exec"
	"syscall"
	"time"
)

func main() {
	cmd := exec.Command(os.Args[1], os.Args[2:]...)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	start := time.Now()
	if err := cmd.Run(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	wall, state := time.Since(start), cmd.ProcessState
	fmt.Printf("\n%g %g %d\n", wall.Seconds(), (state.UserTime() + state.SystemTime()).Seconds(), state.SysUsage().(*syscall.Rusage).Maxrss*1024)
}
