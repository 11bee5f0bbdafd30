package batch

import "sort"

// removals holds, by node id, the rows that removed the node, in order.
type removals map[string][]removal

type removal struct {
	at position
	// effect is when the node's edges go, which is not later than at.
	effect position
}

func (r removals) add(id string, at position) { r[id] = append(r[id], removal{at, at}) }

// comeBack notes that a removed node is added again.
//
// If one table of nodes does both, the tables of edges beside it speak of the new
// node, even those that are read first: edges.csv comes before nodes.csv only by
// the accident of its name. So the removal takes effect ahead of them.
func (r removals) comeBack(id string, at position, files []fileSpan) {
	list := r[id]
	last := &list[len(list)-1]
	first := sort.Search(len(files), func(i int) bool { return files[i].start > at }) - 1
	if files[first].edges || last.at < files[first].start {
		return
	}
	for first > 0 && files[first-1].folder == files[first].folder && (!files[first-1].nodes || !files[first-1].edges) {
		first--
	}
	if last.effect = files[first].start - 1; len(list) > 1 {
		last.effect = max(last.effect, list[len(list)-2].effect)
	}
}

// between returns a removal of the node that took effect after one position and
// before another.
func (r removals) between(id string, after, before position) (removal, bool) {
	list := r[id]
	i := sort.Search(len(list), func(i int) bool { return list[i].effect > after })
	if i < len(list) && list[i].effect < before {
		return list[i], true
	}
	return removal{}, false
}

// cut returns a removal that took an edge away between two positions. An end
// given as "" is not considered.
func (r removals) cut(from, to string, after, before position) (node string, by removal, found bool) {
	if len(r) == 0 {
		return "", removal{}, false
	}
	if by, found = r.between(from, after, before); found {
		return from, by, true
	}
	by, found = r.between(to, after, before)
	return to, by, found
}

// endOfBatch comes after every row.
const endOfBatch = isMerged - 1
