package workload

import (
	"encoding/csv"
	"errors"
	"os"
	"path/filepath"
	"strconv"

	"github.com/graphver/graphver/graph"
)

// Person is a row of a batch's nodes.
type Person struct {
	Op             graph.Op
	ID, Name, City string
	Age            int64
	Score          float64
}

// Knows is a row of a batch's edges.
type Knows struct {
	Op       graph.Op
	From, To string
	Weight   float64
}

// Rows reads the batch back, for systems that take no files.
func (v Version) Rows() (people []Person, edges []Knows, err error) {
	nodeErr := eachRow(filepath.Join(v.Dir, nodeFile), 6, func(op graph.Op, cells []string) error {
		age, ageErr := strconv.ParseInt(cells[4], 10, 64)
		score, scoreErr := strconv.ParseFloat(cells[5], 64)
		people = append(people, Person{op, cells[0], cells[2], cells[3], age, score})
		return errors.Join(ageErr, scoreErr)
	})
	edgeErr := eachRow(filepath.Join(v.Dir, edgeFile), 4, func(op graph.Op, cells []string) error {
		weight, err := strconv.ParseFloat(cells[3], 64)
		edges = append(edges, Knows{op, cells[0], cells[1], weight})
		return err
	})
	return people, edges, errors.Join(nodeErr, edgeErr)
}

func eachRow(path string, opColumn int, visit func(op graph.Op, cells []string) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	for i := 1; i < len(rows) && err == nil; i++ {
		op := graph.Added
		if opColumn < len(rows[i]) {
			op = graph.Op(rows[i][opColumn])
		}
		err = visit(op, rows[i])
	}
	return err
}
