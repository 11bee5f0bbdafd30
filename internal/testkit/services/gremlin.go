package services

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/graphver/graphver/internal/graphclient/gremlindb/transport"
	"github.com/graphver/graphver/internal/graphson"
)

//go:embed gremlin.groovy
var gremlinLauncher string

// Graph is the properties file of a graph. FOLDER stands for a folder of its own.
type Graph string

// The graphs that graphver's documentation tells users to configure. TinkerOnDisk
// is saved by Terminate, and none outlives Kill.
const (
	TinkerGraph Graph = "gremlin.graph=org.apache.tinkerpop.gremlin.tinkergraph.structure.TinkerTransactionGraph\n" +
		"gremlin.tinkergraph.vertexIdManager=ANY\ngremlin.tinkergraph.edgeIdManager=ANY\n"
	TinkerOnDisk = TinkerGraph + "gremlin.tinkergraph.graphFormat=graphson\ngremlin.tinkergraph.graphLocation=FOLDER/graph.json\n"
	// PlainTinkerGraph has no transactions.
	PlainTinkerGraph Graph = "gremlin.graph=org.apache.tinkerpop.gremlin.tinkergraph.structure.TinkerGraph\n"
	JanusInMemory    Graph = "storage.backend=inmemory\ngremlin.graph=org.janusgraph.core.JanusGraphFactory\ngraph.set-vertex-id=true\ngraph.allow-custom-vid-types=true\n" +
		"graph.replace-instance-if-exists=true\ngraph.unique-instance-id=test\nids.authority.wait-time=5\n"
)

const listenerSettings = `host: 127.0.0.1
port: %d
gremlinPool: 8
graphs: {}
scriptEngines:
  gremlin-lang: {}
  gremlin-groovy:
    plugins:
      org.apache.tinkerpop.gremlin.server.jsr223.GremlinServerGremlinPlugin: {}
serializers:
  - className: org.apache.tinkerpop.gremlin.util.ser.GraphSONMessageSerializerV3
    config: {ioRegistries: [%s]}
  - className: org.apache.tinkerpop.gremlin.util.ser.GraphBinaryMessageSerializerV1
`

// QuickJVM are the flags that make a short-lived server cost the least.
var QuickJVM = []string{"-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xms512m", "-XX:-UsePerfData"}

// GremlinServer is a Java process with any number of graphs and listeners.
type GremlinServer struct {
	*Process
	registry string

	mu    sync.Mutex
	added int
}

// Gremlin starts Gremlin Server 3.8, whose g is an empty TinkerGraph.
func Gremlin(jvmFlags ...string) (*GremlinServer, error) {
	return startGremlin("gremlin-server", "", jvmFlags)
}

// JanusGraph starts Gremlin Server 3.7 with the classes of JanusGraph 1.1. Its g
// is an empty TinkerGraph too: NewGraph adds a JanusGraph.
func JanusGraph(jvmFlags ...string) (*GremlinServer, error) {
	return startGremlin("janusgraph", "org.janusgraph.graphdb.tinkerpop.JanusGraphIoRegistry", jvmFlags)
}

func startGremlin(installation, registry string, jvmFlags []string) (*GremlinServer, error) {
	jars := Tool(installation, "lib")
	if _, err := os.Stat(jars); err != nil {
		return nil, fmt.Errorf("%w; scripts/install/gremlin.sh installs it", err)
	}
	process, err := NewProcess()
	if err != nil {
		return nil, err
	}
	s := &GremlinServer{Process: process, registry: registry}
	if err := errors.Join(s.write("launcher.groovy", gremlinLauncher), s.write("g.properties", string(TinkerGraph)),
		s.write("main.yaml", fmt.Sprintf(listenerSettings, s.Port, registry))); err != nil {
		s.Stop()
		return nil, err
	}
	args := slices.Concat(jvmFlags, []string{"-Dorg.slf4j.simpleLogger.defaultLogLevel=error", "-cp", filepath.Join(jars, "*"),
		"groovy.ui.GroovyMain", filepath.Join(s.Dir, "launcher.groovy"), s.Dir})
	return s, s.Start(func() *exec.Cmd { return exec.Command("java", args...) }, nil)
}

func (s *GremlinServer) write(name, content string) error {
	return os.WriteFile(filepath.Join(s.Dir, name), []byte(content), 0o600)
}

// URL returns the address of the graph with the given traversal source.
func (s *GremlinServer) URL(source string) string {
	return "ws://" + s.Addr() + "/gremlin?source=" + source
}

// NewGraph opens an empty graph and returns the name of its traversal source.
func (s *GremlinServer) NewGraph(graph Graph) (source string, err error) {
	return s.add("addGraph", ".properties", func(name string) string {
		return strings.ReplaceAll(string(graph), "FOLDER", filepath.Join(s.Dir, name))
	})
}

// NewListener serves the same graphs at another address, with more YAML settings.
// It does not outlive Restart.
func (s *GremlinServer) NewListener(settings string) (addr string, err error) {
	port, err := FreePort()
	if err == nil {
		_, err = s.add("addListener", ".yaml", func(string) string { return fmt.Sprintf(listenerSettings, port, s.registry) + settings })
	}
	return fmt.Sprint("127.0.0.1:", port), err
}

// Authentication returns the settings of a listener that admits one user.
func (s *GremlinServer) Authentication(user, password string) (settings string, err error) {
	graphFile, properties := filepath.Join(s.Dir, "credentials.json"), filepath.Join(s.Dir, "credentials.conf")
	_, err = s.Submit("g", transport.Request{Bindings: map[string][]string{"given": {user, password, graphFile}}, Script: `
		def users = org.apache.tinkerpop.gremlin.tinkergraph.structure.TinkerGraph.open().traversal()
		users.addV('user').property('username', given[0]).property('password', org.mindrot.jbcrypt.BCrypt.hashpw(given[1], org.mindrot.jbcrypt.BCrypt.gensalt(4))).iterate()
		users.io(given[2]).write().iterate(); []`})
	return "authentication: {authenticator: org.apache.tinkerpop.gremlin.server.auth.SimpleAuthenticator, config: {credentialsDb: " + properties + "}}\n",
		errors.Join(err, s.write(filepath.Base(properties), "gremlin.graph=org.apache.tinkerpop.gremlin.tinkergraph.structure.TinkerGraph\n"+
			"gremlin.tinkergraph.graphFormat=graphson\ngremlin.tinkergraph.graphLocation="+graphFile+"\n"))
}

func (s *GremlinServer) add(function, extension string, content func(name string) string) (name string, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.added++
	name = fmt.Sprint("g", s.added)
	if err := s.write(name+extension, content(name)); err != nil {
		return "", err
	}
	_, err = s.Submit("g", transport.Request{Script: function + ".call(names[0]); []", Bindings: map[string][]string{"names": {name}}})
	return name, err
}

// Submit runs a script, in Groovy unless it says otherwise, with source as its g.
func (s *GremlinServer) Submit(source string, request transport.Request) (results []graphson.Value, err error) {
	dialer := transport.WebSocket{URL: "ws://" + s.Addr() + "/gremlin", HTTP: http.DefaultClient, Source: source}
	conn, err := dialer.Dial(context.Background())
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	request.Unbounded = true
	err = conn.Submit(context.Background(), request, func(v graphson.Value) bool {
		results = append(results, v)
		return true
	})
	return results, err
}
