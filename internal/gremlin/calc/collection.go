package calc

import (
	"slices"

	"github.com/graphver/graphver/internal/query"
)

// IsSequence reports whether v is a list, a set or a path.
func IsSequence(v query.Value) bool {
	return v.Kind() == query.KindList || v.Kind() == query.KindSet || v.Kind() == query.KindPath
}

// IsCollection reports whether v is a sequence or a map.
func IsCollection(v query.Value) bool { return IsSequence(v) || v.Kind() == query.KindMap }

// Members returns what v unfolds to: the items of a sequence, the entries of a
// map, or else v alone. The slice must not be changed.
func Members(v query.Value) []query.Value {
	switch {
	case IsSequence(v):
		return v.Items()
	case v.Kind() == query.KindMap:
		entries := make([]query.Value, 0, v.Len())
		for key, value := range v.Entries() {
			entries = append(entries, query.Entry(key, value))
		}
		return entries
	default:
		return []query.Value{v}
	}
}

// Like is the inverse of Members: a map or a set if model is one, or else a list.
func Like(model query.Value, members []query.Value) query.Value {
	switch model.Kind() {
	case query.KindMap:
		pairs := make([]query.Value, 0, 2*len(members))
		for _, entry := range members {
			key, value := entry.Pair()
			pairs = append(pairs, key, value)
		}
		return query.Map(pairs...)
	case query.KindSet:
		return query.Set(members...)
	default:
		return query.List(members...)
	}
}

// Combine applies the list function of that name to two sequences.
func Combine(name string, a, b []query.Value) query.Value {
	switch name {
	case "combine":
		return query.List(slices.Concat(a, b)...)
	case "merge":
		return query.Set(slices.Concat(a, b)...)
	case "intersect":
		return query.Set(sift(a, b, true)...)
	case "difference":
		return query.Set(sift(a, b, false)...)
	case "disjunct":
		return query.Set(append(sift(a, b, false), sift(b, a, false)...)...)
	default:
		return product(a, b)
	}
}

// sift returns the items that are among the others, or those that are not.
func sift(items, others []query.Value, among bool) []query.Value {
	set := query.Set(others...)
	return slices.DeleteFunc(slices.Clone(items), func(item query.Value) bool {
		_, found := set.Get(item)
		return found != among
	})
}

func product(a, b []query.Value) query.Value {
	pairs := make([]query.Value, 0, len(a)*len(b))
	for _, x := range a {
		for _, y := range b {
			pairs = append(pairs, query.List(x, y))
		}
	}
	return query.List(pairs...)
}

// Reverse reverses a text or a collection, and leaves anything else as it is.
func Reverse(v query.Value) query.Value {
	switch {
	case v.Kind() == query.KindText:
		runes := []rune(v.Text())
		slices.Reverse(runes)
		return query.Text(string(runes))
	case IsSequence(v):
		items := slices.Clone(v.Items())
		slices.Reverse(items)
		return query.List(items...)
	default:
		return v
	}
}

// Column returns the keys or the values of a map, an entry or a path, whose
// keys are its labels.
func Column(v query.Value, keys bool) (query.Value, bool) {
	var column []query.Value
	switch v.Kind() {
	case query.KindEntry:
		key, value := v.Pair()
		if keys {
			return key, true
		}
		return value, true
	case query.KindMap:
		for key, value := range v.Entries() {
			if keys {
				value = key
			}
			column = append(column, value)
		}
		if keys {
			return query.Set(column...), true
		}
	case query.KindPath:
		for i, item := range v.Items() {
			if keys {
				item = query.Set(Texts(v.Labels(i))...)
			}
			column = append(column, item)
		}
	default:
		return query.Value{}, false
	}
	return query.List(column...), true
}

// Texts returns the strings as values.
func Texts(texts []string) []query.Value {
	values := make([]query.Value, len(texts))
	for i, text := range texts {
		values[i] = query.Text(text)
	}
	return values
}
