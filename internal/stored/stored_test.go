package stored_test

import (
	"testing"

	"github.com/graphver/graphver/internal/graphclient"
	"github.com/graphver/graphver/internal/stored/storedtest"
	"github.com/graphver/graphver/internal/testkit/memgraph"
)

func TestRandomHistories(t *testing.T) {
	storedtest.Run(t, storedtest.Config{Open: func(*testing.T) graphclient.Client { return memgraph.New() }, Seeds: 25, Weeks: 8})
}
