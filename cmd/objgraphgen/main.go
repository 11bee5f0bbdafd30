// Objgraphgen turns constant Cypher queries into Go loops over the structs in an
// objgraph.Store, so that a mistake fails the build and nothing is parsed at run time.
//
//	//go:generate go tool objgraphgen
//
//	//objgraph:func olderThan(age int)
//	const olderThanQuery = `MATCH (p:Person) WHERE p.Age > $age RETURN p`
//
// gives func olderThan(store *objgraph.Store, age int) []*Person. The functions
// for NAME.go go to NAME_objgraph.go. With no arguments it reads the file that
// go generate is at.
package main

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/graphver/graphver/internal/objects/generate"
)

func main() {
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "usage: objgraphgen [FILE.go ...]\n\nWrites FILE_objgraph.go, with a function for each Cypher constant that is marked\n\n\t//objgraph:func name(parameter type, ...)\n\nUnder go generate, FILE is the current file.")
	}
	flag.Parse()
	files := flag.Args()
	if current := os.Getenv("GOFILE"); len(files) == 0 && current != "" {
		files = []string{current}
	}
	if len(files) == 0 {
		flag.Usage()
		os.Exit(2)
	}
	for _, file := range files {
		if err := write(file); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
	}
}

func outputFor(file string) string {
	if stem, isTest := strings.CutSuffix(file, "_test.go"); isTest {
		return stem + "_objgraph_test.go"
	}
	return strings.TrimSuffix(file, ".go") + "_objgraph.go"
}

func write(file string) error {
	code, err := generated(file)
	if err != nil {
		return err
	}
	output := outputFor(file)
	if old, _ := os.ReadFile(output); len(old) > 0 && !bytes.HasPrefix(old, []byte(strings.TrimSpace(generate.Header))) {
		return fmt.Errorf("%s was not written by objgraphgen; move it away first", output)
	}
	return os.WriteFile(output, code, 0o666)
}

func generated(file string) ([]byte, error) {
	wanted, err := os.Stat(file)
	if err != nil {
		return nil, err
	}
	loaded, err := packages.Load(&packages.Config{
		Mode:  packages.NeedName | packages.NeedImports | packages.NeedTypes | packages.NeedSyntax,
		Dir:   filepath.Dir(file),
		Tests: strings.HasSuffix(file, "_test.go"),
	}, ".")
	if err != nil {
		return nil, fmt.Errorf("load the package of %s: %w", file, err)
	}
	faults := []error{fmt.Errorf("%s is not built into the package in its folder; GOFLAGS=-tags=… sets build tags", file)}
	for _, p := range loaded {
		for _, parsed := range p.Syntax {
			if found, err := os.Stat(p.Fset.File(parsed.FileStart).Name()); err == nil && os.SameFile(found, wanted) {
				return generate.Source{Files: p.Fset, Package: p.Types, File: parsed}.Generate()
			}
		}
		for _, fault := range p.Errors {
			faults = append(faults, fault)
		}
	}
	return nil, errors.Join(faults...)
}
