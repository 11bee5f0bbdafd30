package graph

import "encoding/binary"

// The packed form is canonical: equal content has equal bytes. Version
// checksums are taken over it, so it can never change.
//
//	properties = { string(key) value }, by ascending key
//	string     = uvarint(length) bytes
//	value      = kind, then: string | zigzag varint | 8 bytes, little-endian |
//	             one byte | zigzag varint(seconds) uvarint(nanoseconds) |
//	             uvarint(count) string(values)

func appendPackedString(dst []byte, s string) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(s))), s...)
}

func appendPackedValue(dst []byte, v Value) []byte {
	dst = append(dst, byte(v.kind))
	switch v.kind {
	case KindText:
		return appendPackedString(dst, v.text)
	case KindInt:
		return binary.AppendVarint(dst, int64(v.bits))
	case KindFloat:
		return binary.LittleEndian.AppendUint64(dst, v.bits)
	case KindBool:
		return append(dst, byte(v.bits))
	case KindTime:
		return binary.AppendUvarint(binary.AppendVarint(dst, int64(v.bits)), uint64(v.nanos))
	case KindList:
		return appendPackedString(binary.AppendUvarint(dst, v.bits), v.text)
	default:
		return dst
	}
}

// The cut functions return what s starts with, and the rest. On truncated input
// they return an empty rest, so that no loop over damaged bytes panics or spins.

func cutUvarint(s string) (uint64, string) {
	var n uint64
	for i := range min(len(s), binary.MaxVarintLen64) {
		n |= uint64(s[i]&0x7f) << (7 * i)
		if s[i] < 0x80 {
			return n, s[i+1:]
		}
	}
	return 0, ""
}

func cutVarintBits(s string) (uint64, string) {
	n, rest := cutUvarint(s)
	return n>>1 ^ -(n & 1), rest
}

func cutPackedString(s string) (string, string) {
	n, rest := cutUvarint(s)
	if n > uint64(len(rest)) {
		return "", ""
	}
	return rest[:n], rest[n:]
}

func cutPackedValue(s string) (Value, string) {
	if s == "" {
		return Value{}, ""
	}
	v, rest := Value{kind: Kind(s[0])}, s[1:]
	switch v.kind {
	case KindNull:
	case KindText:
		v.text, rest = cutPackedString(rest)
	case KindInt:
		v.bits, rest = cutVarintBits(rest)
	case KindFloat:
		if len(rest) < 8 {
			return Value{}, ""
		}
		v.bits, rest = binary.LittleEndian.Uint64([]byte(rest[:8])), rest[8:]
	case KindBool:
		v.bits, rest = cutUvarint(rest)
	case KindTime:
		var nanos uint64
		v.bits, rest = cutVarintBits(rest)
		nanos, rest = cutUvarint(rest)
		v.nanos = uint32(nanos)
	case KindList:
		v.bits, rest = cutUvarint(rest)
		v.text, rest = cutPackedString(rest)
	default:
		return Value{}, ""
	}
	return v, rest
}
