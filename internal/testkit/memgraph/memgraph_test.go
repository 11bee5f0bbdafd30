package memgraph_test

import (
	"testing"

	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/graphclient/graphclienttest"
	"github.com/graphver/graphver/internal/testkit/memgraph"
)

func TestConformance(t *testing.T) {
	graphclienttest.Run(t, graphclienttest.Config{Open: func(*testing.T) graphclient.Client { return memgraph.New() }})
}
