package server_test

import (
	"encoding/json"
	"maps"
	"path"
	"reflect"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/graphver/graphver/internal/api"
	"github.com/graphver/graphver/internal/server/servertest"
)

type openAPI struct {
	Paths      map[string]map[string]operation
	Components struct {
		Parameters map[string]parameter
		Schemas    map[string]schema
	}
}

type operation struct {
	Parameters []parameter
	Responses  map[string]struct {
		Content map[string]struct{ Schema schema }
	}
}

type parameter struct {
	Ref      string `yaml:"$ref"`
	Name, In string
}

type schema struct {
	Ref        string   `yaml:"$ref"`
	AllOf      []schema `yaml:"allOf"`
	Properties map[string]schema
	Items      *schema
}

func readOpenAPI(t *testing.T) (file openAPI) {
	text := servertest.Start(t, servertest.Social(t)).Get("/openapi.yaml").Body
	if err := yaml.Unmarshal([]byte(text), &file); err != nil || len(file.Paths) == 0 {
		t.Fatalf("read the OpenAPI file: %v", err)
	}
	return file
}

func TestOpenAPIListsTheRoutesAndTheirParameters(t *testing.T) {
	file, described := readOpenAPI(t), map[string][]string{}
	for route, operations := range file.Paths {
		for method, o := range operations {
			var names []string
			for _, p := range o.Parameters {
				if p.Ref != "" {
					p = file.Components.Parameters[path.Base(p.Ref)]
				}
				if p.In == "query" {
					names = append(names, p.Name)
				}
			}
			described[strings.ToUpper(method)+" "+route] = slices.Sorted(slices.Values(names))
		}
	}
	for route, names := range servertest.New(t, servertest.Social(t)).Operations() {
		route = strings.NewReplacer("{$}", "", "...", "").Replace(route)
		if listed, ok := described[route]; !ok || !slices.Equal(listed, slices.Sorted(slices.Values(names))) {
			t.Errorf("%s takes %q; described: %t, with %q", route, names, ok, listed)
		}
		delete(described, route)
	}
	if len(described) > 0 {
		t.Errorf("these are described and not served: %v", described)
	}
}

func TestOpenAPIHasTheFieldsOfTheProtocolsTypes(t *testing.T) {
	schemas := readOpenAPI(t).Components.Schemas
	for _, goType := range []reflect.Type{
		reflect.TypeFor[api.Query](), reflect.TypeFor[api.Results](), reflect.TypeFor[api.Elements](), reflect.TypeFor[api.Status](),
		reflect.TypeFor[api.Versions](), reflect.TypeFor[api.VersionInfo](), reflect.TypeFor[api.Counts](), reflect.TypeFor[api.Step](),
		reflect.TypeFor[api.View](), reflect.TypeFor[api.Batch](), reflect.TypeFor[api.Condition](), reflect.TypeFor[api.Written](),
		reflect.TypeFor[api.Error](),
	} {
		var fields []string
		for _, field := range reflect.VisibleFields(goType) {
			if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" {
				fields = append(fields, name)
			}
		}
		slices.Sort(fields)
		if listed := slices.Sorted(maps.Keys(schemas[goType.Name()].Properties)); !slices.Equal(listed, fields) {
			t.Errorf("%s has %q, and its schema %q", goType.Name(), fields, listed)
		}
	}
}

func TestOpenAPIHasTheFieldsOfRealAnswers(t *testing.T) {
	file, c := readOpenAPI(t), servertest.Start(t, servertest.Social(t))
	for route, answer := range map[string]servertest.Answer{
		"get /v1/nodes/{id}":     c.Get("/v1/nodes/Alice"),
		"get /v1/edges/{id}":     c.Get("/v1/edges/ad"),
		"get /v1/diff":           c.Get("/v1/diff?to=1"),
		"get /v1/history":        c.Get("/v1/history?id=Bob"),
		"post /v1/neighbourhood": c.Do("POST", "/v1/neighbourhood", `{"since":0,"nodes":["Alice"],"expand":true}`),
	} {
		method, route, _ := strings.Cut(route, " ")
		file.checkFields(t, route, file.Paths[route][method].Responses["200"].Content["application/json"].Schema, servertest.Decode[json.RawMessage](answer))
	}
}

// resolve follows references, and joins the properties of allOf.
func (f openAPI) resolve(s schema) schema {
	if s.Ref != "" {
		return f.resolve(f.Components.Schemas[path.Base(s.Ref)])
	}
	if s.AllOf != nil {
		s.Properties = map[string]schema{}
		for _, part := range s.AllOf {
			maps.Copy(s.Properties, f.resolve(part).Properties)
		}
	}
	return s
}

func (f openAPI) checkFields(t *testing.T, place string, s schema, value json.RawMessage) {
	var items []json.RawMessage
	var fields map[string]json.RawMessage
	if s = f.resolve(s); s.Items != nil && json.Unmarshal(value, &items) == nil {
		for _, item := range items {
			f.checkFields(t, place, *s.Items, item)
		}
	} else if json.Unmarshal(value, &fields) == nil {
		for name, field := range fields {
			if described, ok := s.Properties[name]; !ok {
				t.Errorf("%s has %q, which is not described", place, name)
			} else if name != "properties" { // whose keys are the user's
				f.checkFields(t, place+"."+name, described, field)
			}
		}
	}
}
