package engine

import (
	"encoding/binary"
	"maps"
	"slices"
	"strings"

	"github.com/graphver/graphver/graph"
)

// names interns labels and property keys. Codes run on from segment to segment,
// so a merge copies records as they are.
type names struct {
	list  []string
	codes map[string]uint32
	// keys holds each code as it stands in for a property's key: little-endian,
	// without trailing zeros.
	keys []string
}

func (n *names) clone() names {
	return names{slices.Clip(n.list), maps.Clone(n.codes), slices.Clip(n.keys)}
}

func (n *names) code(name string) (uint32, bool) {
	// Most graphs have a handful of names, and comparing beats hashing.
	if len(n.list) <= 12 {
		i := slices.Index(n.list, name)
		return uint32(i), i >= 0
	}
	code, found := n.codes[name]
	return code, found
}

func (n *names) intern(name string) uint32 {
	if code, found := n.code(name); found {
		return code
	}
	if n.codes == nil {
		n.codes = map[string]uint32{}
	}
	name, code := strings.Clone(name), uint32(len(n.list))
	n.list, n.codes[name] = append(n.list, name), code
	n.keys = append(n.keys, strings.TrimRight(string(binary.LittleEndian.AppendUint32(nil, code)), "\x00"))
	return code
}

func (n *names) nameOfKey(key string) string {
	code := 0
	for i := range len(key) {
		code |= int(key[i]) << (8 * i)
	}
	return n.list[code]
}

// appendCoded appends the properties in their order, with codes for keys.
func (n *names) appendCoded(dst []byte, properties graph.Properties) []byte {
	for key, value := range properties.All() {
		code := n.intern(key)
		dst = graph.AppendPacked(dst, []graph.Property{{Key: n.keys[code], Value: value}})
	}
	return dst
}

// appendPacked is the inverse of appendCoded.
func (n *names) appendPacked(dst []byte, coded string) []byte {
	for key, value := range graph.Unpack(coded).All() {
		dst = graph.AppendPacked(dst, []graph.Property{{Key: n.nameOfKey(key), Value: value}})
	}
	return dst
}

func appendText(dst []byte, text string) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(text))), text...)
}

// cutText returns the text that appendText put at the start of data, and the rest.
func cutText(data []byte) (string, []byte) {
	size, width := uint64(data[0]), 1
	if size >= 0x80 {
		size, width = binary.Uvarint(data)
	}
	data = data[width:]
	return borrow(data[:size]), data[size:]
}
