package gremlin

import (
	"strings"
	"unicode/utf8"

	"github.com/graphver/graphver/internal/query"
)

// Parse reads one traversal. It checks the grammar, and leaves it to Lower to
// know the steps. Its errors are *query.Error.
func Parse(text string, limits query.Limits) (t *Traversal, err error) {
	if err := limits.CheckLength(text); err != nil {
		return nil, err
	}
	defer catchRefusal(&err)
	if !utf8.ValidString(text) {
		refuseSyntax(query.Position{}, "the query is not valid UTF-8")
	}
	p := &parser{lexer: lexer{rest: text, at: query.Position{Line: 1, Column: 1}}, limits: limits.OrDefaults()}
	p.advance()
	return p.query(), nil
}

// SourceOf returns the Source that Parse would find, without reading the rest.
// It is "" if the text does not start with a name.
func SourceOf(text string) string {
	l := lexer{rest: text}
	l.skipSpace()
	return l.takeWhile(isNamePart)
}

type parser struct {
	lexer    lexer
	token    token
	limits   query.Limits
	depth    int
	inRanges int
	words    []string
}

func (p *parser) advance() token {
	current := p.token
	p.token = p.lexer.next()
	return current
}

func (p *parser) sees(mark string) bool { return p.token.kind == tokenMark && p.token.text == mark }

func (p *parser) accept(mark string) bool {
	seen := p.sees(mark)
	if seen {
		p.advance()
	}
	return seen
}

func (p *parser) expect(mark string) {
	if !p.accept(mark) {
		p.unexpected(`"` + mark + `"`)
	}
}

func (p *parser) unexpected(wanted string) {
	refuseSyntax(p.token.at, "expected %s, found %s", wanted, p.token)
}

func (p *parser) name(wanted string) token {
	if p.token.kind != tokenName {
		p.unexpected(wanted)
	}
	return p.advance()
}

func (p *parser) query() *Traversal {
	source := p.name("a traversal such as g.V()")
	p.expect(".")
	t := p.traversal(p.step(p.name("a step")))
	t.Source, t.words = source.text, p.words
	if p.accept(";") && p.token.kind != tokenEnd {
		refuse(query.Unsupported(p.token.at, "a second statement"))
	}
	if p.token.kind != tokenEnd {
		p.unexpected(`"." or the end of the query`)
	}
	return t
}

func (p *parser) traversal(first Step) *Traversal {
	t := &Traversal{Steps: []Step{first}}
	for p.accept(".") {
		t.Steps = append(t.Steps, p.step(p.name("a step")))
	}
	return t
}

func (p *parser) step(name token) Step {
	if p.sees("{") {
		refuse(query.Unsupported(p.token.at, "a lambda"))
	}
	p.expect("(")
	step := Step{Name: name.text, Position: name.at}
	p.commaList(")", func() { step.Args = append(step.Args, p.argument()) })
	return step
}

// commaList reads items up to and including the closer.
func (p *parser) commaList(closer string, item func()) {
	p.depth++
	checkNesting(p.depth, p.limits, p.token.at)
	for first := true; !p.accept(closer); first = false {
		if !first && !p.accept(",") {
			p.unexpected(`"," or "` + closer + `"`)
		}
		item()
	}
	p.depth--
}

func (p *parser) argument() Arg {
	switch {
	case p.token.kind == tokenText:
		return Literal{query.Text(p.advance().text)}
	case p.token.kind == tokenNumber || p.sees("-") || p.sees("+"):
		return p.numberOrRange()
	case p.accept("["):
		return p.listOrMap()
	case p.accept("{"):
		var items []Arg
		p.commaList("}", func() { items = append(items, p.argument()) })
		return CollectionOf(query.KindSet, items)
	default:
		return p.named(p.name("an argument"))
	}
}

// named reads an argument that starts with a name.
func (p *parser) named(name token) Arg {
	switch {
	case name.text == "new" && p.token.kind == tokenName:
		return p.strategy(p.advance())
	case strings.HasSuffix(name.text, "Strategy") && name.text[0] <= 'Z':
		return p.strategy(name)
	case p.sees("("):
		return p.call(name)
	case p.accept("."):
		return p.qualified(name, p.name("a name"))
	}
	if value, ok := bareWord(name.text); ok {
		p.words = append(p.words, name.text)
		return Literal{value}
	}
	return Variable{name.text}
}

func (p *parser) qualified(owner, member token) Arg {
	switch {
	case owner.text == "__":
		return p.traversal(p.step(member))
	case owner.text == "P" || owner.text == "TextP":
		return p.predicate(p.step(member))
	case owner.text == "g":
		refuseSyntax(owner.at, "a traversal inside another starts with __, not with g")
	case p.sees("(") && owner.text == "Cardinality":
		p.step(member)
	case p.sees("(") || p.sees("."):
		refuse(query.Unsupported(owner.at, owner.text+"."+member.text))
	}
	value, ok := EnumMember(owner.text, member.text)
	if !ok {
		refuseSyntax(member.at, "%s has no member %s", owner.text, member.text)
	}
	return Literal{value}
}

func (p *parser) call(name token) Arg {
	step := p.step(name)
	switch step.Name {
	case "datetime", "DateTime":
		return Literal{dateLiteral(step)}
	case "UUID":
		return Literal{uuidLiteral(step)}
	case "not":
		if len(step.Args) == 1 && isA[*Predicate](step.Args[0]) {
			return p.predicate(step)
		}
	default:
		if isPredicateName(step.Name) {
			return p.predicate(step)
		}
	}
	return p.traversal(step)
}

func (p *parser) predicate(first Step) Arg {
	predicate := &Predicate{Name: first.Name, Args: first.Args, Position: first.Position}
	for depth := p.depth; p.accept("."); {
		link := p.step(p.name("and, or or negate"))
		switch {
		case link.Name == "negate" && len(link.Args) == 0:
			link.Name = "not"
		case link.Name != "and" && link.Name != "or" || len(link.Args) != 1:
			refuseSyntax(link.Position, "a predicate goes on with and(P), or(P) or negate()")
		case link.Name == predicate.Name:
			predicate.Args = append(predicate.Args, link.Args...)
			continue
		}
		depth++
		checkNesting(depth, p.limits, link.Position)
		predicate = &Predicate{Name: link.Name, Args: append([]Arg{predicate}, link.Args...), Position: link.Position}
	}
	return predicate
}

func (p *parser) strategy(name token) Arg {
	if !strings.HasSuffix(name.text, "Strategy") {
		refuse(query.Unsupported(name.at, "new "+name.text))
	}
	strategy := Strategy{Name: name.text, Options: map[string]Arg{}}
	if p.accept("(") {
		p.commaList(")", func() {
			key := p.name("the name of an option")
			p.expect(":")
			strategy.Options[key.text] = p.argument()
		})
	}
	return strategy
}

func (p *parser) listOrMap() Arg {
	if p.accept(":") {
		p.expect("]")
		return Literal{query.Map()}
	}
	var items []Arg
	kind := query.KindList
	p.commaList("]", func() {
		item := p.itemOrKey()
		if len(items) == 0 && p.sees(":") {
			kind = query.KindMap
		}
		if items = append(items, item); kind == query.KindMap {
			p.expect(":")
			items = append(items, p.argument())
		}
	})
	return CollectionOf(kind, items)
}

// itemOrKey reads a bare name before a colon as text, as Gremlin 3.8 does.
func (p *parser) itemOrKey() Arg {
	if p.accept("(") {
		key := p.named(p.name("a token such as T.id"))
		p.expect(")")
		return key
	}
	if p.token.kind != tokenName {
		return p.argument()
	}
	name := p.advance()
	if p.sees(":") && name.text != "null" {
		return Literal{query.Text(name.text)}
	}
	return p.named(name)
}

func isA[T Arg](arg Arg) bool {
	_, ok := arg.(T)
	return ok
}
