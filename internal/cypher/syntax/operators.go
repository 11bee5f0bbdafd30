package syntax

import "strings"

// build finishes an expression that began at start and ends at the last token taken.
func (p *parser) build(start Pos, e Expr) *Expr {
	e.Pos, e.Text = start, p.since(start)
	for _, arg := range e.Args {
		if arg != nil {
			e.height = max(e.height, arg.height+1)
		}
	}
	if e.height > maxOperators {
		Fail(start, OverLimit, "this expression chains more than %d operators", maxOperators)
	}
	return &e
}

func (p *parser) apply(start Pos, op Op, args ...*Expr) *Expr {
	return p.build(start, Expr{Op: op, Args: args})
}

// acceptOp takes whichever of the operators comes next.
func (p *parser) acceptOp(ops ...Op) (Op, bool) {
	for _, op := range ops {
		if first, _, _ := strings.Cut(string(op), " "); p.sees(first) && p.accept(strings.Fields(string(op))...) {
			return op, true
		}
	}
	return "", false
}

// leftToRight parses operands that are joined by operators of one precedence.
func (p *parser) leftToRight(operand func() *Expr, ops ...Op) *Expr {
	start := p.pos()
	for left := operand(); ; {
		op, ok := p.acceptOp(ops...)
		if !ok {
			return left
		}
		left = p.apply(start, op, left, operand())
	}
}

func (p *parser) expr() *Expr {
	defer p.nest()()
	return p.leftToRight(p.xor, Or)
}

func (p *parser) xor() *Expr { return p.leftToRight(p.and, Xor) }
func (p *parser) and() *Expr { return p.leftToRight(p.not, And) }

func (p *parser) not() *Expr {
	start := p.pos()
	if !p.accept("NOT") {
		return p.comparison()
	}
	defer p.nest()()
	return p.apply(start, Not, p.not())
}

// comparison reads a < b < c as a < b AND b < c.
func (p *parser) comparison() *Expr {
	start, chains := p.pos(), 0
	left := p.predicate()
	whole := left
	for first := true; ; first = false {
		if p.sees("!=") {
			Fail(p.pos(), unexpectedSyntax, "write <> for inequality")
		}
		op, ok := p.acceptOp(Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual)
		if !ok {
			return whole
		}
		if !first {
			// The tree holds the middle twice, so chains within it would double the work at each level.
			if p.chains != chains {
				Refuse(left.Pos, "a chained comparison in the middle of another")
			}
			p.chains++
		}
		chains = p.chains
		right := p.predicate()
		if first {
			whole = p.apply(start, op, left, right)
		} else {
			whole = p.apply(start, And, whole, p.apply(left.Pos, op, left, right))
		}
		left = right
	}
}

func (p *parser) predicate() *Expr {
	start := p.pos()
	for left := p.sum(); ; {
		if op, ok := p.acceptOp(IsNull, IsNotNull); ok {
			left = p.apply(start, op, left)
		} else if op, ok := p.acceptOp(In, StartsWith, EndsWith, Contains, Matches); ok {
			left = p.apply(start, op, left, p.sum())
		} else {
			p.refuseOtherOperators()
			return left
		}
	}
}

func (p *parser) refuseOtherOperators() {
	switch {
	case p.sees("IS", ":") || p.sees("IS", "NOT", ":") || p.sees("IS", "TYPED"):
		Refuse(p.pos(), "a type predicate")
	case p.sees("IS", "NORMALIZED") || p.sees("IS", "NOT", "NORMALIZED"):
		Refuse(p.pos(), "IS NORMALIZED")
	case p.sees("||"):
		Refuse(p.pos(), "the || operator")
	}
}

func (p *parser) sum() *Expr     { return p.leftToRight(p.product, Add, Subtract) }
func (p *parser) product() *Expr { return p.leftToRight(p.power, Multiply, Divide, Modulo) }
func (p *parser) power() *Expr   { return p.leftToRight(p.signed, Power) }

func (p *parser) signed() *Expr {
	start := p.pos()
	// A minus before digits is part of the literal, or the least integer could not be written.
	if !p.sees("+") && (!p.sees("-") || p.token(p.at+1).kind == numberToken) {
		return p.postfix()
	}
	defer p.nest()()
	if p.take().is("+") {
		return p.apply(start, Plus, p.signed())
	}
	return p.apply(start, Negate, p.signed())
}

func (p *parser) postfix() *Expr {
	start := p.pos()
	for e := p.atom(); ; {
		switch {
		case p.accept("."):
			e = p.build(start, Expr{Op: Property, Name: p.name("a property key"), Args: []*Expr{e}})
		case p.accept("["):
			e = p.subscript(start, e)
		case p.sees(":"):
			return p.build(start, Expr{Op: HasLabels, Names: p.labels(), Args: []*Expr{e}})
		default:
			return e
		}
	}
}

func (p *parser) subscript(start Pos, container *Expr) *Expr {
	var from, to *Expr
	if !p.sees("..") {
		from = p.expr()
	}
	if p.accept("]") {
		return p.apply(start, Index, container, from)
	}
	if !p.accept("..") {
		p.expected(`"]"`)
	}
	if !p.sees("]") {
		to = p.expr()
	}
	p.expect("]")
	return p.apply(start, Slice, container, from, to)
}
