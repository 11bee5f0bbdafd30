package parquet

import (
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/graphver/graphver/graph"
	"github.com/graphver/graphver/internal/ingest"
)

// column is a leaf of the schema. A struct's field is a column named "a.b".
type column struct {
	name    string
	convert converter
	// entryLevel is the definition level from which a list has an entry, one less
	// being an empty list. It is 0 for a column that is no list.
	entryLevel int
	// nested is a map, or a list of anything but plain values.
	nested bool
	// cell is the column's place in a record. The leaves of a map share one.
	cell int
}

type converter func(parquet.Value) (graph.Value, error)

func columnsOf(root *parquet.Column) []column {
	var columns []column
	var walk func(c *parquet.Column, at column, named bool)
	walk = func(c *parquet.Column, at column, named bool) {
		if named {
			at.name = strings.Join(c.Path(), ".")
		}
		if c.Repeated() && at.entryLevel == 0 {
			at.entryLevel = c.MaxDefinitionLevel()
		}
		at.nested = at.nested || c.MaxRepetitionLevel() > 1 || at.entryLevel > 0 && len(c.Columns()) > 1
		if c.Leaf() {
			at.convert = converterFor(c.Type())
			if n := len(columns); n > 0 {
				if at.cell = columns[n-1].cell; !at.nested || at.name != columns[n-1].name {
					at.cell++
				}
			}
			columns = append(columns, at)
		}
		for _, child := range c.Columns() {
			isWrapper := child.Repeated() && len(c.Columns()) == 1 && c.Type().LogicalType() != nil
			walk(child, at, named && !isWrapper)
		}
	}
	for _, c := range root.Columns() {
		walk(c, column{}, true)
	}
	return columns
}

// read converts the values that a row has in the column.
func (c *column) read(values []parquet.Value, items *[]graph.Value) (graph.Value, error) {
	switch level := values[0].DefinitionLevel(); {
	case c.entryLevel == 0 && values[0].IsNull(), level < c.entryLevel-1, level < c.entryLevel && c.nested:
		return graph.Value{}, nil
	case c.entryLevel == 0:
		return c.convert(values[0])
	case c.nested:
		return graph.Value{}, errors.New("a map, or a list of lists or structs, is not a property value; flatten it, or ignore it with --mapping")
	case level < c.entryLevel:
		return graph.List(), nil
	}
	*items = (*items)[:0]
	for _, v := range values {
		var item graph.Value
		if !v.IsNull() {
			var err error
			if item, err = c.convert(v); err != nil {
				return graph.Value{}, err
			}
		}
		*items = append(*items, item)
	}
	return graph.List(*items...), nil
}

const secondsPerDay = 24 * 60 * 60

func converterFor(t parquet.Type) converter {
	logical := t.LogicalType()
	if logical == nil {
		return plain
	}
	switch logical := logical.Value.(type) {
	case *format.StringType, *format.EnumType, *format.JsonType:
		return plain
	case *format.IntType:
		if logical.IsSigned {
			return plain
		}
		return unsigned
	case *format.DecimalType:
		return func(v parquet.Value) (graph.Value, error) { return decimal(v, int(logical.Scale)) }
	case *format.DateType:
		return func(v parquet.Value) (graph.Value, error) { return instant(integer(v)*secondsPerDay, time.Second) }
	case *format.TimestampType:
		return func(v parquet.Value) (graph.Value, error) { return instant(v.Int64(), unitOf(logical.Unit)) }
	case *format.TimeType:
		return func(v parquet.Value) (graph.Value, error) {
			return graph.Text(time.Time{}.Add(time.Duration(integer(v)) * unitOf(logical.Unit)).Format("15:04:05.999999999")), nil
		}
	case *format.UUIDType:
		return func(v parquet.Value) (graph.Value, error) {
			b := v.ByteArray()
			if len(b) != 16 {
				return graph.Value{}, errors.New("a UUID does not have 16 bytes")
			}
			return graph.Text(fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])), nil
		}
	}
	return func(parquet.Value) (graph.Value, error) { return graph.Value{}, unsupported(t.String()) }
}

func unsupported(what string) error {
	return fmt.Errorf("%s is not a property value; convert the column, or ignore it with --mapping", what)
}

func unitOf(unit format.TimeUnit) time.Duration {
	if unit.Value == nil {
		return time.Millisecond
	}
	return unit.Value.Duration()
}

func integer(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func plain(v parquet.Value) (graph.Value, error) {
	switch v.Kind() {
	case parquet.Boolean:
		return graph.Bool(v.Boolean()), nil
	case parquet.Int32, parquet.Int64:
		return graph.Int(integer(v)), nil
	case parquet.Int96: // Spark's timestamp: nanoseconds, and a Julian day
		const unixEpoch = 2440588
		parts := v.Int96()
		return ingest.Instant(time.Unix((int64(parts[2])-unixEpoch)*secondsPerDay, int64(parts[1])<<32|int64(parts[0])))
	case parquet.Float: // by its digits, so that 0.1 does not become 0.10000000149
		f, err := strconv.ParseFloat(strconv.FormatFloat(float64(v.Float()), 'g', -1, 32), 64)
		return graph.Float(f), err
	case parquet.Double:
		return graph.Float(v.Double()), nil
	case parquet.ByteArray:
		if utf8.Valid(v.ByteArray()) {
			return graph.Text(string(v.ByteArray())), nil
		}
	}
	return graph.Value{}, unsupported("binary data")
}

func unsigned(v parquet.Value) (graph.Value, error) {
	if v.Kind() == parquet.Int32 {
		return graph.Int(int64(v.Uint32())), nil
	}
	if v.Int64() < 0 {
		return graph.Text(strconv.FormatUint(v.Uint64(), 10)), nil
	}
	return graph.Int(v.Int64()), nil
}

func instant(count int64, unit time.Duration) (graph.Value, error) {
	perSecond := int64(time.Second / unit)
	return ingest.Instant(time.Unix(count/perSecond, count%perSecond*int64(unit)))
}

// decimal returns an integer or a float if that keeps every digit, or else text.
func decimal(v parquet.Value, scale int) (graph.Value, error) {
	const mostBytes, mostScale = 32, 76
	unscaled := big.NewInt(integer(v))
	if v.Kind() == parquet.ByteArray || v.Kind() == parquet.FixedLenByteArray {
		b := v.ByteArray()
		if len(b) == 0 || len(b) > mostBytes {
			return graph.Value{}, unsupported("a decimal of this size")
		}
		if unscaled.SetBytes(b); b[0] >= 0x80 {
			unscaled.Sub(unscaled, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
		}
	}
	switch {
	case scale < 0 || scale > mostScale:
		return graph.Value{}, unsupported("a decimal of this scale")
	case scale == 0 && unscaled.IsInt64():
		return graph.Int(unscaled.Int64()), nil
	}
	exact := new(big.Rat).SetFrac(unscaled, new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil))
	f, _ := exact.Float64()
	if back, ok := new(big.Rat).SetString(strconv.FormatFloat(f, 'g', -1, 64)); scale > 0 && ok && back.Cmp(exact) == 0 {
		return graph.Float(f), nil
	}
	return graph.Text(exact.FloatString(scale)), nil
}
