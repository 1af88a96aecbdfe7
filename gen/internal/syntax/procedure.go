package syntax

func (p *parser) procedure() {
	first := p.peek()
	procedure := &Procedure{Doc: first.doc, Mutation: p.accept("mutation")}
	ok := p.expect("procedure")
	if ok {
		procedure.Name, ok = p.nameOnLine("the procedure's name")
	}
	if !ok {
		p.skipDeclaration()
		return
	}
	p.file.Procedures = append(p.file.Procedures, procedure)
	if !p.signature(procedure) {
		p.skipDeclaration()
		return
	}
	p.procedureAttributes(procedure)
}

func (p *parser) signature(procedure *Procedure) bool {
	if !p.expect("(") {
		return false
	}
	for !p.accept(")") {
		arg := p.argument()
		if arg == nil {
			return false
		}
		procedure.Args = append(procedure.Args, arg)
		if !p.accept(",") && !p.peek().is(")") {
			p.missing(`"," or ")"`)
			return false
		}
	}
	if !p.accept(":") {
		p.missing(`":" and the type of the result`)
		return false
	}
	procedure.Result = p.typeReference(0)
	return procedure.Result != nil
}

// argument returns nil after an error.
func (p *parser) argument() *Field {
	if p.peek().kind != word || p.atDeclaration() {
		p.missing(`the name of an argument or ")"`)
		return nil
	}
	name := p.next()
	if !p.expect(":") {
		return nil
	}
	arg := &Field{Name: name.name(), Doc: name.doc, Type: p.typeReference(0)}
	if arg.Type == nil {
		return nil
	}
	for p.peek().kind == attribute {
		parsed := p.attribute()
		arg.Attributes = append(arg.Attributes, parsed)
		if parsed.Broken {
			return nil
		}
	}
	return arg
}

// procedureAttributes reads the attributes after a signature. No brace ties them
// to it, so it also looks for signs that they were meant for another procedure.
func (p *parser) procedureAttributes(procedure *Procedure) {
	var detached *token // the first attribute after the last blank line
	for {
		t := p.peek()
		if t.kind != attribute {
			if t.startsLine {
				break
			}
			p.unexpected("an attribute or the end of the line", "")
			p.next()
			p.skipLine()
			continue
		}
		if t.afterSignature {
			p.diagnostics.Errorf(t.pos, "%s follows a procedure that is commented out, and would apply to %s; comment it out too",
				t.text, procedure.Name.Text)
		}
		if t.afterBlank {
			detached = &t
		}
		procedure.Attributes = append(procedure.Attributes, p.attribute())
	}
	next := p.peek()
	if detached == nil || next.afterBlank || next.afterComment || !next.is("procedure") && !next.is("mutation") {
		return
	}
	report := p.diagnostics.Warnf
	if detached.afterComment {
		report = p.diagnostics.Errorf
	}
	report(detached.pos, "%s applies to %s above it, not to the procedure below; attributes follow their signature",
		detached.text, procedure.Name.Text)
}
