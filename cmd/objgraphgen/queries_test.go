package main

import "time"

//go:generate go run .

type level int8

type record struct {
	Joined time.Time
	Age    int // hidden by Person's
}

type Pet interface{ sound() string }

type (
	Dog struct{ Name string }
	Cat struct {
		_    struct{} `graph:"Feline"`
		Name string
	}
)

func (*Dog) sound() string { return "woof" }
func (*Cat) sound() string { return "meow" }

type Person struct {
	record
	Name    string `graph:"name"`
	Age     int
	Level   level
	Serial  uint64
	Score   float64
	Nick    *string
	Active  *bool
	Tags    []string
	Home    struct{ City string }
	Friends []*Person `graph:"KNOWS"`
	boss    *Person
	Pet     Pet
	Kennel  map[string]*Dog
	Trusts  map[*Person]bool
	Litter  []Dog
}

const (
	//objgraph:func people()
	peopleQuery = `MATCH (:Person) RETURN count(*)`

	//objgraph:func friendsOfFriends(name string, age int)
	friendsOfFriendsQuery = `
		MATCH (a:Person {name: $name})-[:KNOWS]->()-[:KNOWS]->(c)
		WHERE c.Age >= $age AND c <> a
		RETURN count(c)`

	//objgraph:func olderFriends()
	olderFriendsQuery = `MATCH (a:Person)-[:KNOWS]->(b) WHERE b.Age > a.Age RETURN a, b.name`

	//objgraph:func around(who *Person)
	aroundQuery = `MATCH (a:Person)-[:KNOWS|boss]-(b:Person)-[:KNOWS]-(c:Person) WHERE a = $who RETURN b, c`

	//objgraph:func triangles()
	trianglesQuery = `MATCH (a:Person)-[r:KNOWS]->(b)-[:KNOWS]->(c)-[:KNOWS]->(a) RETURN count(r) AS all, count(DISTINCT a) AS members`

	//objgraph:func colleagues()
	colleaguesQuery = `MATCH (a:Person)-[:boss]->(type)<-[:boss]-(b:Person) RETURN type, count(*), count(b.Nick), count(DISTINCT a.Nick)`

	//objgraph:func inTwoClauses()
	inTwoClausesQuery = `MATCH (a:Person)-[:Trusts]->(b) MATCH (b)<-[:Trusts]-(c:Person), (c)-[:Trusts]->(d) RETURN a, c, d`

	//objgraph:func loops()
	loopsQuery = `MATCH (a:Person)-[:KNOWS]-(a) RETURN a`

	//objgraph:func pets()
	petsQuery = `MATCH (d:Dog)<-[:Pet|Kennel|Litter]-(p:Person)-[:Kennel]->(e), (:Person)-[:Pet]->(c:Feline) WHERE d <> c RETURN DISTINCT d, e.Name, c`

	//objgraph:func nulls(nick *string, tags []string)
	nullsQuery = `
		MATCH (p:Person)
		WHERE (NOT (p.Nick = $nick OR p.Active) XOR p.Nick STARTS WITH 'a') OR NOT p.Nick IN $tags AND p.Active IS NULL
		RETURN p, p.Nick, p.Tags`

	//objgraph:func values(since time.Time)
	valuesQuery = "MATCH (p:Person) WHERE (p.Level < 2.5 OR p.Level = 300 OR p.Serial > 1) AND NOT p.Score <= 1 AND p.Joined >= $since " +
		"AND (p.`Home.City` ENDS WITH 'b' OR 'a' IN p.Tags OR NOT p.name IN ['a', p.Nick] OR 0 < p.`record.Age` < 2 OR p.Level < p.Score) RETURN p"

	//objgraph:func names()
	namesQuery = `MATCH (p:Person) WHERE p.name CONTAINS 'b' OR p.Active = false RETURN DISTINCT p.name`
)
