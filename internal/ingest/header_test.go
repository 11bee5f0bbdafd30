package ingest_test

import (
	"testing"

	"github.com/graphver/graphver/internal/batch/batchtest"
	"github.com/graphver/graphver/internal/ingest"
)

func TestHeaders(t *testing.T) {
	cases{
		"plain":           {"id,label\na,p\nb,\n\nid,from,to,label,w\ne,a,b,k,1\n", `a:p b e=a>b:k{"w":"1"}`},
		"the examples'":   {"nodeId,added / removed\na,added\n\nEdgeId,From node,To node,added / removed\ne,a,a,added\n", "a e=a>a"},
		"Gephi":           {"Id,Label\n1,A\n\nSource,Target,Type,Id,Weight\n1,1,Directed,0,2\n", `1:A 0=1>1{"Type":"Directed","Weight":"2"}`},
		"a node's source": {"id,source\na,web\n", `a{"source":"web"}`},
		"an edge's":       {"id\na\n\nfrom,to,source\na,a,web\n", `a a>a{"source":"web"}`},
		"typed names":     {"id,label:String,op:String,to:String\na,l,cut,b\n", `a{"label":"l","op":"cut","to":"b"}`},
		"a typed id":      {"id:Int\n007\n", "007"},

		"Neptune":            {"~id, ~label, id, n:Int\na,p;q,x,1\n\n~id,~from,~to,~label\na,a,a,k\n", `a:p::q{"id":"x","n":1} a=a>a:k`},
		"arrays":             {"~id,s:String[],n:Int[]\na,x;y\\;z,1; 2\n", `a{"n":[1,2],"s":["x","y;z"]}`},
		"a set gathers":      {"~id,s:String(set)\na,x\na,y\na,x\n", `a{"s":["x","y"]}`},
		"a set of arrays":    {"~id,s:Int(set)[]\na,1;1;2\na,3\n", `a{"s":[1,2,3]}`},
		"a single does not":  {"~id,s:String(single)\na,x\na,y\n", `!f.csv:3:…"s" is "y" here and "x" before (line 2)`},
		"no single arrays":   {"~id,s:String(single)[]\na,x\n", "!is not a type"},
		"a colon in a name":  {"~id,dc\\:title:String,a\\:b\na,x,y\n", `a{"a:b":"y","dc:title":"x"}`},
		"Neptune openCypher": {":ID,n:Long,:LABEL\na,1,p\n\n:ID,:START_ID,:END_ID,:TYPE\ne,a,a,k\n", `a:p{"n":1} e=a>a:k`},

		"neo4j-admin":      {"key:ID(P),:LABEL,x:IGNORE\n42,A;B,z\n\n:START_ID(P),:END_ID(P),:TYPE\n42,42,K\n", `P:42:A::B{"key":"42"} P:42>P:42:K`},
		"two id spaces":    {":ID(P)\n1\n\n:ID(Q)\n1\n", "P:1 Q:1"},
		"a composite id":   {"a:ID(S),b:ID(S)\n1,2\n", `S:1|2{"a":"1","b":"2"}`},
		"options":          {"\"n:ID{label:P,id-type:int}\",t:datetime{timezone:+02:00}\n1,2024-01-31T02:00\n", `1:P{"n":1,"t":{"$datetime":"2024-01-31T00:00:00Z"}}`},
		"empty text":       {":ID,a,b\nx,\"\",\n", `x{"a":""}`},
		"types kept whole": {":ID,p:point,d:duration,v:vector\nx,{x:1},P1D,1;2\n", `x{"d":"P1D","p":"{x:1}","v":[1.0,2.0]}`},
	}.run(t, "f.csv", ingest.Options{})
}

func TestASeparateHeaderFile(t *testing.T) {
	batchtest.CheckLoad(t, `a{"n":1} b{"n":2} a>b:K`, batchtest.Files(
		"people-header.csv", ":ID;n:int\n", "people-part1.csv", "a;1\n", "people-part2.csv", "b;2\n", "people-part3.csv", "",
		"knows.csv", "a,b,K\n", "knows_header.csv", ":START_ID,:END_ID,:TYPE\n"), ingest.Options{})
	batchtest.CheckLoad(t, "a", batchtest.Files("my_header.csv", ":ID\n", "rows.csv", "a\n"), ingest.Options{})
}

// Nodes and edges may share an id, so the wrong kind would remove the wrong element.
func TestATableOfIdsAloneTakesItsKindFromItsName(t *testing.T) {
	const graph, noEdge, noNode = "id\n1\n2\n\nid,from,to\n1,2,2\n", "1 2", "2 1=2>2"
	for name, want := range map[string]string{
		"edges.csv": noEdge, "edge.csv": noEdge, "removedEdges.csv": noEdge, "week-Relationships.csv": noEdge, "edges/day=1/part-0.csv": noEdge,
		"nodes.csv": noNode, "pledges.csv": noNode, "edge_devices.csv": noNode, "edges/nodes.csv": noNode, "nodes_and_edges.csv": noNode,
	} {
		for _, content := range []string{"id,op\n1,removed\n", `{"id":1,"op":"removed"}`} {
			t.Run(name, func(t *testing.T) {
				batchtest.CheckLoad(t, want, batchtest.Files("g.csv", graph, name, content), ingest.Options{})
			})
		}
	}
}

func TestEdgeKey(t *testing.T) {
	const nodes = "id\na\nb\n\n"
	cases{
		"parallel edges": {nodes + "from,to,w\na,b,1\na,b,2\n", "!parallel edges need an id, or --edge-key"},
	}.run(t, "f.csv", ingest.Options{})
	cases{
		"ids are passed over": {nodes + "id,from,to,label\n9,a,b,k\n", "a b a>b:k"},
	}.run(t, "f.csv", ingest.Options{EdgeKey: []string{"from", "to", "label"}})
	cases{
		"a further column": {nodes + "from,to,w\na,b,1\na,b,2\n", `a b a|edge|b|1=a>b{"w":"1"} a|edge|b|2=a>b{"w":"2"}`},
		"a removal by it":  {nodes + "from,to,w,op\na,b,1,added\na,b,2,added\na,b,1,removed\n", `a b a|edge|b|2=a>b{"w":"2"}`},
		"which is missing": {nodes + "from,to\na,b\n", `!there is no column "w" for the edge key`},
	}.run(t, "f.csv", ingest.Options{EdgeKey: []string{"from", "to", "label", "w"}})
}
