package publish_test

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"log"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/deploy"
	"github.com/graphver/graphver/publish"
)

func ExampleSnapshot() {
	store, err := os.MkdirTemp("", "example-")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(store)

	nodes := []graph.Node{{ID: "Alice", Label: "person"}, {ID: "Bob", Label: "person"}}
	edges := []graph.Edge{{From: "Alice", To: "Bob", Label: "knows"}}
	for range 2 {
		result, err := publish.Snapshot(context.Background(), store, "week0", slices.Values(nodes), slices.Values(edges))
		fmt.Printf("%+v %v\n", result, err)
	}
	// Output:
	// {Version:0 Changed:true Nodes:2 Edges:1} <nil>
	// {Version:0 Changed:false Nodes:2 Edges:1} <nil>
}

func numbered(n int) iter.Seq[graph.Node] {
	return func(yield func(graph.Node) bool) {
		for i := 0; i < n && yield(graph.Node{ID: fmt.Sprint(i)}); i++ {
		}
	}
}

func TestTheGuardHoldsUnlessForced(t *testing.T) {
	store := t.TempDir()
	if _, err := publish.Snapshot(t.Context(), store, "all", numbered(2000), nil); err != nil {
		t.Fatal(err)
	}
	if _, err := publish.Snapshot(t.Context(), store, "cut short", numbered(10), nil); !errors.Is(err, publish.ErrRefused) {
		t.Errorf("a snapshot that removes nearly all: %v", err)
	}
	result, err := publish.Snapshot(t.Context(), store, "cut short", numbered(10), nil, publish.Force())
	if want := (publish.Result{Version: 1, Changed: true, Nodes: 10}); result != want || err != nil {
		t.Errorf("got %+v, %v; want %+v", result, err, want)
	}
}

func TestAMalformedGraphIsRefusedWithItsPlace(t *testing.T) {
	for want, edge := range map[string]graph.Edge{
		"nobody": {From: "0", To: "nobody"},
		"UTF-8":  {From: "0", To: "1", Label: "\xff"},
	} {
		_, err := publish.Snapshot(t.Context(), t.TempDir(), "week", numbered(2), slices.Values([]graph.Edge{edge}))
		if !errors.Is(err, publish.ErrRefused) || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "3") {
			t.Errorf("%s: %v", want, err)
		}
	}
}

func TestAnotherWriterIsErrBusy(t *testing.T) {
	store := t.TempDir()
	d, err := deploy.Open(t.Context(), store, deploy.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	defer d.Close()
	lease, err := d.Table.Acquire(t.Context(), "the other writer")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = lease.Release(t.Context()) }()
	// More than fits in the pipe: the iterator must be stopped, not waited for.
	if _, err := publish.Snapshot(t.Context(), store, "week", numbered(1e9), nil); !errors.Is(err, publish.ErrBusy) {
		t.Errorf("got %v", err)
	}
}
