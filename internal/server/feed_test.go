package server_test

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/server"
	"github.com/graphver/graphver/internal/server/servertest"
	"github.com/graphver/graphver/internal/testkit/memdeploy"
	"github.com/graphver/graphver/internal/testkit/model"
)

const (
	week1 = "version 0>1: added Dave, added ad, removed Carl, removed ac, updated Bob"
	week2 = "version 1>2: removed Bob, removed ab"
)

func TestFeedHasVersionsAndRollbacks(t *testing.T) {
	d := servertest.Social(t)
	c := servertest.Start(t, d)
	feed := c.Follow("after=0")
	feed.Expect(week1, week2)
	d.Rollback(1)
	feed.Expect("rollback 2>1: added Bob, added ab")
	d.Hold("discarded", `{"id":"Never"}`)
	d.Rollback(1)
	held := d.Hold("held", `{"id":"Eve","note":"two\n\nevent: lines"}`)
	c.Get(fmt.Sprint(api.PathChanges, "?after=", held)).Refused(api.CodeNoSuchVersion, "held for approval")
	d.Activate(held)
	feed.Expect("version 1>4: added Eve")

	// A client that was away during the rollback reconnects with its first URL.
	resumed := c.With("Last-Event-ID", "2").Follow("snapshot=true&follow=false")
	resumed.Expect("rollback 2>1: added Bob, added ab", "version 1>4: added Eve", "end")
	if resumed.LastID != "4" {
		t.Errorf("it would resume from %q", resumed.LastID)
	}
}

func TestFeedSendsASnapshotAcrossAGap(t *testing.T) {
	d := servertest.Social(t)
	d.Ingest("week3", `{"id":"Eve"}`)
	d.Ingest("week4", `{"id":"Eve","op":"removed"}`)
	d.Trim()
	c := servertest.Start(t, d)
	const snapshot = "snapshot -1>4: added Alice, added Dave, added ad"
	c.Follow("after=0&follow=false").Expect(snapshot, "end")
	c.Follow("snapshot=true&follow=false").Expect(snapshot, "end")
}

func TestFeedEndsWhenTheReplicaDrains(t *testing.T) {
	s := servertest.New(t, servertest.Social(t))
	c := servertest.Listen(t, s)
	feed := c.Follow("after=1")
	feed.Expect(week2)
	s.Withdraw()
	c.Get(api.PathReady).Refused(api.CodeUnavailable, "shutting down")
	s.Drain()
	feed.Expect("end")
}

// within works out a view the plain way.
func within(g model.Graph, keep func(graph.Node) bool) model.Graph {
	part := g.Clone()
	for id, node := range g.Nodes {
		if !keep(node) {
			part.RemoveNode(id)
		}
	}
	return part
}

func TestFeedsAddUpToTheHead(t *testing.T) {
	for seed := range uint64(12) {
		random, d := model.NewRandom(seed), memdeploy.New(t, 3)
		label, a, b := random.EdgeLabel(), random.NodeID(), random.NodeID()
		views := map[string]func(model.Graph) model.Graph{
			"": func(g model.Graph) model.Graph { return g },
			"pair": func(g model.Graph) model.Graph {
				return within(g, func(n graph.Node) bool { return n.ID == a || n.ID == b })
			},
			"kind": func(g model.Graph) model.Graph {
				g = g.Clone()
				maps.DeleteFunc(g.Edges, func(_ string, e graph.Edge) bool { return e.Label != label })
				return g
			},
			"targets": func(g model.Graph) model.Graph {
				targets := map[string]bool{}
				for _, e := range g.Edges {
					targets[e.To] = true
				}
				return within(g, func(n graph.Node) bool { return targets[n.ID] })
			},
		}
		c := servertest.Start(t, d, func(o *server.Options) {
			o.Views = map[string]api.View{"pair": {IDs: []string{a, b}}, "kind": {EdgeLabels: []string{label}}, "targets": {Gremlin: "g.V().out()"}}
		})
		head, feeds := d.Publish(random.Next(model.New())), map[string]*servertest.Feed{}
		for name := range views {
			feeds[name] = &servertest.Feed{Graph: model.New(), LastID: "-1"}
		}
		for round := range 40 {
			switch readable := d.Current().Readable(); random.IntN(10) {
			case 0, 1:
				head = readable[random.IntN(len(readable))].Version
				d.Rollback(head)
			case 2:
				d.Trim()
			case 3, 4:
				for name, expected := range views {
					feed := c.Follow("follow=false&view=" + name + "&after=" + feeds[name].LastID)
					feed.Graph, feeds[name] = feeds[name].Graph, feed
					for step := ""; step != "end"; step = feed.Next() {
						if strings.HasPrefix(step, "error") {
							t.Fatalf("seed %d, round %d, view %q: %s", seed, round, name, step)
						}
					}
					if err := expected(d.Graphs[head]).Equal(feed.Graph); err != nil || feed.LastID != fmt.Sprint(head) {
						t.Fatalf("seed %d, round %d, view %q at %s of %d: %v", seed, round, name, feed.LastID, head, err)
					}
				}
			default:
				head = d.Publish(random.Next(d.Graphs[head]))
			}
		}
	}
}
