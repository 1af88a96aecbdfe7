package cstackgo

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/gen/internal/gosrc"
	"github.com/cratewire/cratewire/gen/internal/model"
)

// writeEncoder writes a straight run of calls, with each key as the bytes that
// go on the wire. A patch learns only as it runs which keys it has.
func (p *plan) writeEncoder(f *gosrc.File, r *record, to format) {
	e := encoder{plan: p, f: f, record: r, to: to}
	fields := r.wireFields()
	start := fmt.Sprintf("func %s(dst []byte, v *%s", r.codec.encode[to], r.name)
	switch {
	case len(fields) == 0:
		f.Line("func %s(dst []byte, _ *%s) ([]byte, error) {", r.codec.encode[to], r.name)
		f.Line("return append(dst, %s...), nil\n}\n", to.pick(`"\xa0"`, `"{}"`))
		return
	case r.isRecursive:
		f.Line("%s, depth int) (_ []byte, err error) {", start)
		f.Line("err = wire.CheckDepth(depth)\n%s", returnOnError)
	case slices.ContainsFunc(fields, func(f *field) bool { return e.appender(f.Type).canFail }):
		f.Line("%s) (_ []byte, err error) {", start)
	default:
		f.Line("%s) ([]byte, error) {", start)
	}
	if r.isPatch {
		e.writePatch(fields)
	} else {
		e.writeHandOver()
		e.writeRecord(fields)
	}
	f.Line("}\n")
	if r.part != nil {
		e.writePart()
	}
}

const returnOnError = "if err != nil {\nreturn dst, err\n}"

// encoder writes the body of one record's encoder for one format.
type encoder struct {
	plan   *plan
	f      *gosrc.File
	record *record
	to     format
}

func (e encoder) writeRecord(fields []*field) {
	for i, field := range fields {
		opening := e.to.pick("", ",")
		if i == 0 {
			opening = e.to.pick(string(wire.AppendCBORMap(nil, len(fields))), "{")
		}
		e.writeField(opening, field)
	}
	e.f.Line("return %s, nil", e.to.pick("dst", "append(dst, '}')"))
}

func (e encoder) writeField(opening string, field *field) {
	dst := e.withKey(opening, field.Name)
	value := "v." + field.goName
	if !isPointer(field.Type) {
		e.f.Line("%s", e.statement(field.Type, dst, value))
		return
	}
	e.f.Line("dst = %s", dst)
	e.f.Line("if %s == nil {\ndst = wire.Append%sNull(dst)", value, e.to)
	e.f.Line("} else {\n%s\n}", e.statement(itemOf(field.Type), "dst", "*"+value))
}

func (e encoder) writePatch(fields []*field) {
	if e.to == cbor {
		var present []string
		for _, field := range fields {
			present = append(present, "!v."+field.goName+".IsZero()")
		}
		e.f.Line("dst = wire.AppendCBORMap(dst, glue.Count(%s))", gosrc.JoinWrapped(present, ", "))
	} else {
		e.f.Line("start := len(dst)")
	}
	for _, field := range fields {
		dst := e.withKey(e.to.pick("", ","), field.Name)
		e.f.Line("if value, ok := v.%s.Get(); ok {\n%s", field.goName, e.statement(notOptional(field.Type), dst, "value"))
		e.f.Line("} else if v.%s.IsNull() {\ndst = wire.Append%sNull(%s)\n}", field.goName, e.to, dst)
	}
	e.f.Line("return %s, nil", e.to.pick("dst", "wire.CloseJSONObject(dst, start)"))
}

// withKey returns the code for dst with opening and a key after it.
func (e encoder) withKey(opening, key string) string {
	if e.to == json {
		return "append(dst, " + gosrc.Quote(opening+string(wire.AppendJSONText(nil, key))+":") + "...)"
	}
	encoded := wire.AppendCBORText([]byte(opening), key)
	var head strings.Builder
	for _, b := range encoded[:len(encoded)-len(key)] {
		fmt.Fprintf(&head, `\x%02x`, b)
	}
	return `append(dst, "` + head.String() + strconv.Quote(key)[1:] + "...)"
}

// statement returns code that appends value, which is no pointer, to dst.
func (e encoder) statement(t model.Type, dst, value string) string {
	item := e.appender(t)
	var call string
	switch {
	case !t.List && item.depth != "":
		call = fmt.Sprintf("%s(%s, %s, %s)", item.name, dst, addressOf(value), item.depth)
	case !t.List && item.takesPointer:
		call = fmt.Sprintf("%s(%s, %s)", item.name, dst, addressOf(value))
	case !t.List:
		call = fmt.Sprintf("%s(%s, %s)", item.name, dst, value)
	case !item.canFail:
		call = fmt.Sprintf("wire.Append%sList(%s, %s, %s)", e.to, dst, value, item.name)
	default:
		call = fmt.Sprintf("wire.Append%sRecords(%s, %s, %s)", e.to, dst, value, item.forRecords())
	}
	if item.canFail {
		return "dst, err = " + call + "\n" + returnOnError
	}
	return "dst = " + call
}

func addressOf(value string) string { return strings.TrimPrefix("&"+value, "&*") }

// appender is a function that appends one value.
type appender struct {
	name                  string
	canFail, takesPointer bool
	// depth is its last argument, if it is for a recursive type.
	depth string
}

func (e encoder) appender(t model.Type) appender {
	if c, ok := e.plan.codecOf(t); ok {
		declared := appender{name: c.encode[e.to], canFail: true, takesPointer: true}
		if held := e.plan.nested(t); held != nil && held.isRecursive {
			declared.depth = "0"
			if e.record.isRecursive {
				declared.depth = "depth+1"
			}
		}
		return declared
	}
	builtIn := appender{name: fmt.Sprintf(builtIns[t.Kind].encodeFunc, e.to)}
	switch t.Kind {
	case model.KindPageInput, model.KindFindMany:
		builtIn.canFail = true
		builtIn.takesPointer = true
	case model.KindDecimal, model.KindDateTime, model.KindJSON:
		builtIn.canFail = true
	case model.KindFloat, model.KindVector:
		builtIn.canFail = e.to == json // which has no NaN
	}
	return builtIn
}

// forRecords returns the appender as wire's lists of records take it.
func (a appender) forRecords() string {
	switch {
	case a.depth != "":
		return atDepth(a.name, a.depth)
	case a.takesPointer:
		return a.name
	}
	return "glue.ByValue(" + a.name + ")"
}

func atDepth(encode, depth string) string { return "glue.AtDepth(" + encode + ", " + depth + ")" }
