//go:build integration

package gremlinwire_test

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/graphver/graphver/internal/balancer"
	"github.com/graphver/graphver/internal/guard"
	"github.com/graphver/graphver/internal/server"
	"github.com/graphver/graphver/internal/server/servertest"
	"github.com/graphver/graphver/internal/testkit/memdeploy"
	"github.com/graphver/graphver/internal/testkit/services"
)

// TestOfficialDrivers gives each script an open replica, and a balancer that wants a token.
func TestOfficialDrivers(t *testing.T) {
	d, policy := memdeploy.New(t, 3), guard.Policy{ReadToken: "secret"}
	d.Ingest("week0", `{"id":"Alice","label":"person","properties":{"age":30,"name":"Zoë 😀","tags":["a","b"],"member":true,"born":{"$datetime":"1990-02-03T04:05:06.007Z"}}}
{"id":"Bob","label":"person","properties":{"age":40}}
{"id":"Carl","label":"robot"}
{"id":"ab","from":"Alice","to":"Bob","label":"knows","properties":{"weight":0.5}}
{"id":"ac","from":"Alice","to":"Carl","label":"owns"}`)
	d.Ingest("week1", `{"id":"Carl","op":"removed"}`)
	options := balancer.DefaultOptions()
	options.Policy, options.Replicas = policy, []string{servertest.Start(t, d, func(o *server.Options) { o.Policy = policy }).URL}
	b, err := balancer.New(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	defer b.Close()
	socket := func(c servertest.Client) string { return strings.Replace(c.URL, "http", "ws", 1) + "/gremlin" }
	open, guarded := socket(servertest.Start(t, d)), socket(servertest.Listen(t, b))

	for script, interpreter := range map[string]string{"driver.py": services.Tool("drivers", "python", "bin", "python"), "driver.js": "node"} {
		t.Run(script, func(t *testing.T) {
			cmd := exec.CommandContext(t.Context(), interpreter, "testdata/"+script, open, guarded)
			cmd.Env = append(cmd.Environ(), "NODE_PATH="+services.Tool("drivers", "node", "node_modules"), "no_proxy=127.0.0.1")
			if output, err := cmd.CombinedOutput(); err != nil || !strings.HasSuffix(string(output), "all checked\n") {
				t.Fatalf("%v\n%s", err, output)
			}
		})
	}
}
