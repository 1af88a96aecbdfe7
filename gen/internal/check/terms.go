package check

import (
	"regexp"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/syntax"
)

// sqlString is a string as SQL writes it, in which a quote is doubled.
var sqlString = regexp.MustCompile(`^'([^']|'')*'$`)

func defaultTerm(arg syntax.Arg) model.Term {
	if _, isBad := arg.Value.(*syntax.Bad); isBad && sqlString.MatchString(arg.Text) {
		return model.Term{Form: model.Quoted, Text: strings.ReplaceAll(arg.Text[1:len(arg.Text)-1], "''", "'")}
	}
	return term(arg.Value)
}

func term(e syntax.Expr) model.Term {
	switch e := e.(type) {
	case *syntax.String:
		return model.Term{Form: model.Quoted, Text: e.Text}
	case *syntax.Number:
		return model.Term{Form: model.Number, Text: e.Text}
	case *syntax.Path:
		return pathTerm(e.Steps)
	case *syntax.List:
		list := model.Term{Form: model.Bracketed}
		for _, item := range e.Items {
			list.Items = append(list.Items, term(item))
		}
		return list
	}
	return model.Term{}
}

func pathTerm(steps []syntax.Step) model.Term {
	if first := steps[0]; len(steps) == 1 && first.Call && len(first.Args) == 0 {
		return model.Term{Form: model.Call, Text: first.Text}
	}
	names := make([]string, len(steps))
	for i, step := range steps {
		if step.Call {
			return model.Term{}
		}
		names[i] = step.Text
	}
	return model.Term{Form: model.Word, Text: strings.Join(names, ".")}
}
