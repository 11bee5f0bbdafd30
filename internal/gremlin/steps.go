package gremlin

import (
	"math"
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/query"
)

// stepRule says how a step is written and lowered.
type stepRule struct {
	lower        func(c *chain, s call)
	fewest, most int    // arguments
	modulators   string // those that it takes, split by spaces
}

const many = math.MaxInt

var stepTable = map[string]stepRule{
	"V": {lowerSource, 0, many, ""}, "E": {lowerSource, 0, many, ""}, "inject": {lowerInject, 0, many, ""},

	"out": {lowerHop, 0, many, ""}, "in": {lowerHop, 0, many, ""}, "both": {lowerHop, 0, many, ""},
	"outE": {lowerHop, 0, many, ""}, "inE": {lowerHop, 0, many, ""}, "bothE": {lowerHop, 0, many, ""},
	"outV": {lowerEnds, 0, 0, ""}, "inV": {lowerEnds, 0, 0, ""}, "bothV": {lowerEnds, 0, 0, ""}, "otherV": {lowerOtherV, 0, 0, ""},
	"to": {lowerDirected, 1, many, ""}, "toE": {lowerDirected, 1, many, ""}, "toV": {lowerDirected, 1, 1, ""},

	"has": {lowerHas, 1, 3, ""}, "hasNot": {lowerHas, 1, 1, ""},
	"hasId": {lowerHas, 1, many, ""}, "hasLabel": {lowerHas, 1, many, ""},
	"hasKey": {lowerHas, 1, many, ""}, "hasValue": {lowerHas, 1, many, ""},

	"is": {lowerIs, 1, 1, ""}, "where": {lowerWhere, 1, 2, "by"}, "filter": {lowerFilter, 1, 1, ""}, "not": {lowerNot, 1, 1, ""},
	"and": {lowerAnd, 1, many, ""}, "or": {lowerOr, 1, many, ""}, "coin": {lowerCoin, 1, 1, ""},
	"all": {lowerQuantifier, 1, 1, ""}, "any": {lowerQuantifier, 1, 1, ""}, "none": {lowerQuantifier, 1, 1, ""},
	"identity": {func(*chain, call) {}, 0, 0, ""}, "discard": {lowerDiscard, 0, 0, ""}, "fail": {lowerFail, 0, 1, ""},

	"id": {lowerToken, 0, 0, ""}, "label": {lowerToken, 0, 0, ""}, "key": {lowerToken, 0, 0, ""}, "value": {lowerToken, 0, 0, ""},
	"values": {lowerProperties, 0, many, ""}, "properties": {lowerProperties, 0, many, ""}, "element": {lowerElement, 0, 0, ""},
	"valueMap": {lowerValueMap, 0, many, "by with"}, "propertyMap": {lowerValueMap, 0, many, ""}, "elementMap": {lowerElementMap, 0, many, ""},

	"as": {lowerAs, 1, many, ""}, "select": {lowerSelect, 1, many, "by"}, "project": {lowerProject, 1, many, "by"},
	"path": {lowerPath, 0, 0, "by from to"}, "simplePath": {lowerPathFilter, 0, 0, "by from to"}, "cyclicPath": {lowerPathFilter, 0, 0, "by from to"},
	"match": {lowerMatch, 1, many, ""}, "constant": {lowerConstant, 1, 1, ""},

	"limit": {lowerRange, 1, 2, ""}, "skip": {lowerRange, 1, 2, ""}, "range": {lowerRange, 2, 3, ""}, "tail": {lowerTail, 0, 2, ""},
	"order": {lowerOrder, 0, 1, "by"}, "dedup": {lowerDedup, 0, many, "by"}, "sample": {lowerSample, 1, 2, "by"}, "barrier": {lowerBarrier, 0, 1, ""},

	"count": {lowerCount, 0, 1, ""}, "fold": {lowerFold, 0, 2, ""}, "unfold": {lowerUnfold, 0, 0, ""},
	"sum": {lowerStatistic, 0, 1, ""}, "mean": {lowerStatistic, 0, 1, ""}, "min": {lowerStatistic, 0, 1, ""}, "max": {lowerStatistic, 0, 1, ""},
	"group": {lowerGroup, 0, 1, "by"}, "groupCount": {lowerGroupCount, 0, 1, "by"}, "tree": {lowerTree, 0, 1, "by"},
	"aggregate": {lowerAggregate, 1, 1, "by"}, "cap": {lowerCap, 1, many, ""}, "sack": {lowerSack, 0, 1, "by"},

	"repeat": {lowerRepeat, 1, 2, "emit until times"}, "loops": {lowerLoops, 0, 1, ""},
	"union": {lowerUnion, 0, many, ""}, "choose": {lowerChoose, 1, 3, "option"}, "branch": {lowerOptions, 1, 1, "option"},
	"map": {lowerMap, 1, 1, ""}, "flatMap": {lowerCoalesce, 1, 1, ""}, "coalesce": {lowerCoalesce, 0, many, ""},
	"local": {lowerLocal, 1, 1, ""}, "optional": {lowerLocal, 1, 1, ""}, "sideEffect": {lowerSideEffect, 1, 1, ""},

	"toUpper": {lowerTextFunction, 0, 1, ""}, "toLower": {lowerTextFunction, 0, 1, ""}, "length": {lowerTextFunction, 0, 1, ""},
	"trim": {lowerTextFunction, 0, 1, ""}, "lTrim": {lowerTextFunction, 0, 1, ""}, "rTrim": {lowerTextFunction, 0, 1, ""},
	"substring": {lowerSubstring, 1, 3, ""}, "replace": {lowerReplace, 2, 3, ""}, "split": {lowerSplit, 1, 2, ""},
	"concat": {lowerConcat, 0, many, ""}, "format": {lowerFormat, 1, 1, "by"},

	"combine": {lowerListFunction, 1, 1, ""}, "merge": {lowerListFunction, 1, 1, ""}, "intersect": {lowerListFunction, 1, 1, ""},
	"difference": {lowerListFunction, 1, 1, ""}, "disjunct": {lowerListFunction, 1, 1, ""}, "product": {lowerListFunction, 1, 1, ""},
	"conjoin": {lowerConjoin, 1, 1, ""}, "reverse": {lowerReverse, 0, 0, ""}, "index": {lowerIndex, 0, 0, "with"},

	"asString": {lowerAsString, 0, 1, ""}, "asNumber": {lowerAsNumber, 0, 1, ""}, "asBool": {lowerAsBool, 0, 0, ""}, "asDate": {lowerAsDate, 0, 0, ""},
	"dateAdd": {lowerDateAdd, 2, 2, ""}, "dateDiff": {lowerDateDiff, 1, 1, ""}, "math": {lowerMath, 1, 1, "by"},
}

func (l *lowerer) rule(step Step) stepRule {
	rule, known := l.steps[step.Name]
	if !known {
		refuse(query.Unsupported(step.Position, step.Name+"()"))
	}
	return rule
}

func (r stepRule) check(s call) {
	s.checkCount(len(s.Args), r.fewest, r.most)
	for _, modulator := range s.after {
		switch {
		case slices.Contains(strings.Fields(r.modulators), modulator.Name):
		case modulator.Name == "with":
			refuse(query.Unsupported(modulator.Position, "with() on "+s.Name+"()"))
		default:
			refuseSyntax(modulator.Position, "%s() cannot modulate %s()", modulator.Name, s.Name)
		}
	}
}
