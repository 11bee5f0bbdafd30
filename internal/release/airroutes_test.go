//go:build integration

package release

import (
	"fmt"
	"testing"

	"github.com/graphver/graphver/internal/testkit/shared"
)

// The figures are nodes, edges, routes from Austin, and airports two routes from there.
var airRoutes = []struct{ release, figures string }{
	{"2018-10-07", "3657\n53907\n78\n938\n"},
	{"2019-04-27", "3682\n56112\n79\n952\n"},
	{"2019-10-14", "3709\n57158\n80\n972\n"},
	{"2020-02-01", "3742\n57574\n80\n975\n"},
}

func TestAirRoutesInEveryLayout(t *testing.T) {
	eachLayout(t, func(t *testing.T, _ string, flags []string) {
		const retained = 3
		s := store{t, t.TempDir()}
		for head, r := range airRoutes {
			s.run(append([]string{"ingest", "--full", shared.Data(t, "air-routes", r.release)}, flags...)...)
			for v := max(0, head-retained+1); v <= head; v++ {
				for _, from := range sources {
					var got string
					for _, query := range []string{"g.V()", "g.E()", "g.V('3').out('route')", "g.V('3').out('route').out('route').dedup()"} {
						got += s.run("query", "--version", fmt.Sprint(v), "--from", from, query+".count()")
					}
					if got != airRoutes[v].figures {
						t.Errorf("after %s, version %d from the %s has %q, not %q", r.release, v, from, got, airRoutes[v].figures)
					}
				}
			}
		}
		s.run("verify")
	})
}
