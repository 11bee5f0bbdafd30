package tinkerpop

import (
	"context"
	"encoding/xml"
	"fmt"
	"os"
	"path/filepath"
	"strconv"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/batch"
	"github.com/graphver/graphver/internal/delta"
	"github.com/graphver/graphver/internal/ingest"
)

var graphFiles = map[string]string{"modern": "tinkerpop-modern.xml", "grateful": "grateful-dead.xml"}

type graphML struct {
	Keys []struct {
		ID   string `xml:"id,attr"`
		Type string `xml:"attr.type,attr"`
	} `xml:"key"`
	Nodes []elementML `xml:"graph>node"`
	Edges []elementML `xml:"graph>edge"`
}

type elementML struct {
	ID     string `xml:"id,attr"`
	Source string `xml:"source,attr"`
	Target string `xml:"target,attr"`
	Data   []struct {
		Key   string `xml:"key,attr"`
		Value string `xml:",chardata"`
	} `xml:"data"`
}

// LoadGraph returns the first load of the modern, the grateful or the empty graph.
// The suite's GraphML is ingested as JSON Lines, since CSV would drop its empty texts.
func LoadGraph(ctx context.Context, dir, name string) (*delta.Delta, error) {
	if name == "empty" {
		return new(delta.Delta), nil
	}
	lines, err := jsonLines(filepath.Join(dir, "graphs", graphFiles[name]))
	if err != nil {
		return nil, fmt.Errorf("read the %s graph: %w", name, err)
	}
	rows, err := batch.Read(ctx, ingest.NewReader([]ingest.Source{ingest.Bytes(name+".jsonl", lines)}, ingest.Options{}), batch.Options{})
	if err != nil {
		return nil, err
	}
	result, err := rows.Resolve(ctx, nil, delta.Summary{})
	if err != nil {
		return nil, err
	}
	return result.Delta, nil
}

func jsonLines(file string) (lines []byte, err error) {
	text, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	var document graphML
	if err := xml.Unmarshal(text, &document); err != nil {
		return nil, err
	}
	types := map[string]string{}
	for _, key := range document.Keys {
		types[key.ID] = key.Type
	}
	for _, e := range append(document.Nodes, document.Edges...) {
		label, properties, err := e.content(types)
		if err != nil {
			return nil, err
		}
		if e.Source == "" {
			lines = graph.Node{ID: e.ID, Label: label, Properties: properties}.AppendJSON(lines)
		} else {
			lines = graph.Edge{ID: e.ID, From: e.Source, To: e.Target, Label: label, Properties: properties}.AppendJSON(lines)
		}
		lines = append(lines, '\n')
	}
	return lines, nil
}

func (e elementML) content(types map[string]string) (label string, properties graph.Properties, err error) {
	for _, data := range e.Data {
		if data.Key == "labelV" || data.Key == "labelE" {
			label = data.Value
			continue
		}
		value, err := typedValue(data.Value, types[data.Key])
		if err != nil {
			return "", properties, fmt.Errorf("%s of %s: %w", data.Key, e.ID, err)
		}
		properties = properties.With(graph.Property{Key: data.Key, Value: value})
	}
	return label, properties, nil
}

func typedValue(text, kind string) (graph.Value, error) {
	switch kind {
	case "int":
		n, err := strconv.ParseInt(text, 10, 64)
		return graph.Int(n), err
	case "double":
		f, err := strconv.ParseFloat(text, 64)
		return graph.Float(f), err
	default:
		return graph.Text(text), nil
	}
}
