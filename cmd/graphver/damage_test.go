//go:build unix

package main_test

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// A limit on the size of files fails writes half-way, as a full disk does, and needs
// no privilege. Raising it step by step moves the failure from store to store.
func TestAFullDisk(t *testing.T) {
	eachLayout(t, func(o *operator) {
		o.run("ingest", "--full", o.ringFile(0))
		failures := 0
		for blocks := 0; ; blocks = 1 + 3*blocks {
			end := endingOf(o.command("sh", "-c", `ulimit -f "$0" && exec graphver ingest --full "$1"`, fmt.Sprint(blocks), o.ringFile(1)))
			if end.code == 0 {
				break
			}
			if failures++; end.code != 1 || !strings.Contains(end.stderr, ".graphver") && !strings.Contains(end.stderr, "disk") || failures > 20 {
				o.Fatalf("with %d blocks: %+v", blocks, end)
			}
			o.headIs(0)
		}
		o.headIs(1)
		if o.run("verify"); failures < 3 {
			o.Errorf("the ingest failed only %d times", failures)
		}
	})
}

var damages = map[string]func([]byte) []byte{
	"truncated": func(data []byte) []byte { return data[:len(data)/2] },
	"altered": func(data []byte) []byte {
		data = slices.Clone(data)
		data[len(data)/2] ^= 1
		return data
	},
}

// eachDamage harms each file below a folder of the store in each way, in a fresh copy of the store.
func (o *operator) eachDamage(folder string, check func(o *operator, file string)) {
	store, files := os.DirFS(o.path(".graphver")), 0
	o.must(fs.WalkDir(store, folder, func(file string, entry fs.DirEntry, err error) error {
		data, _ := fs.ReadFile(store, file)
		if err != nil || entry.IsDir() || len(data) == 0 {
			return err
		}
		files++
		for name, damage := range damages {
			o.Run(file+" "+name, func(t *testing.T) {
				o := newOperator(t, o.env...)
				o.must(os.CopyFS(o.path(".graphver"), store))
				o.must(os.WriteFile(o.path(filepath.Join(".graphver", file)), damage(data), 0o600))
				check(o, file)
			})
		}
		return nil
	}))
	if files == 0 {
		o.Fatalf("%s has no files", folder)
	}
}

// damageThreeWeeks is eachDamage of a store with three versions, in each layout.
func damageThreeWeeks(t *testing.T, folder string, check func(o *operator, file string)) {
	eachLayout(t, func(o *operator) {
		for week := range 3 {
			o.run("ingest", o.ringFile(week))
		}
		o.eachDamage(folder, check)
	})
}

func TestADamagedJournalIsNamed(t *testing.T) {
	damageThreeWeeks(t, "journal", func(o *operator, file string) {
		if end := o.try("verify"); end.code != 1 || !strings.Contains(end.stdout, strings.TrimPrefix(file, "journal/")) {
			o.Errorf("verify: %+v", end)
		}
		o.must(os.RemoveAll(o.path(".graphver/image")))
		if end := o.try("export"); weekOf(end.stdout) != 2 && (end.code != 1 || end.stdout != "" || !strings.Contains(end.stderr, "damaged")) {
			o.Errorf("export without an image: exit code %d, %s%.300s", end.code, end.stderr, end.stdout)
		}
	})
}

func TestADamagedImageIsRebuilt(t *testing.T) {
	damageThreeWeeks(t, "image", func(o *operator, _ string) {
		for week := range 3 {
			if got := weekOf(o.run("export", "--version", fmt.Sprint(week))); got != week {
				o.Errorf("version %d is week %d", week, got)
			}
		}
		o.run("ingest", o.ringFile(3))
		o.headIs(3)
	})
}

func TestADamagedDatabaseIsRepaired(t *testing.T) {
	damageThreeWeeks(t, "graph.db", func(o *operator, _ string) {
		if end := o.try("verify", "--repair"); strings.Contains(end.stderr, "move it away") {
			o.must(os.Rename(o.path(".graphver/graph.db"), o.path("damaged.db")))
			o.run("verify", "--repair")
		}
		o.headIs(2)
		o.run("ingest", o.ringFile(3))
		o.run("verify")
	})
}

func TestALostDatabaseIsRebuilt(t *testing.T) {
	eachLayout(t, func(o *operator) {
		for week := range 4 {
			o.run("ingest", o.ringFile(week))
		}
		o.must(os.Remove(o.path(".graphver/graph.db")))
		for _, job := range [][]string{{"verify"}, {"ingest", o.ringFile(4)}} {
			if end := o.try(job...); end.code != 1 || !strings.Contains(end.stderr, "verify --repair") {
				o.Errorf("%q: %+v", job, end)
			}
		}
		o.run("verify", "--repair")
		o.headIs(3)
		o.run("ingest", o.ringFile(4))
		o.run("verify")
	})
}
