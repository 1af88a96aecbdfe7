package scaffold

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/cstackgo"
	"github.com/cratewire/cratewire/gen/internal/gosrc"
)

// stubs are the procedures that are still to be written.
type stubs struct {
	List []stub
	// The imports that their signatures need.
	Standard, ThirdParty []string
}

type stub struct {
	cstackgo.Method
	// Arguments declares the parameters, each after a comma.
	Arguments string
}

var (
	qualifier  = regexp.MustCompile(`([a-z]+)\.`)
	standard   = []string{"iter", "time"}
	thirdParty = map[string]string{
		"cstack":  library + "/framework/cstack",
		"decimal": "github.com/shopspring/decimal",
		"uuid":    "github.com/google/uuid",
	}
)

func stubsFor(methods []cstackgo.Method) (all stubs) {
	used := make(map[string]bool)
	for _, method := range methods {
		next := newStub(method)
		all.List = append(all.List, next)
		for _, match := range qualifier.FindAllStringSubmatch(next.Arguments+" "+next.Result, -1) {
			used[match[1]] = true
		}
	}
	for _, name := range slices.Sorted(maps.Keys(used)) {
		if slices.Contains(standard, name) {
			all.Standard = append(all.Standard, name)
		}
		if thirdParty[name] != "" {
			all.ThirdParty = append(all.ThirdParty, thirdParty[name])
		}
	}
	return all
}

func newStub(method cstackgo.Method) stub {
	// A parameter must not hide what the body uses, or soon will.
	names := gosrc.NewScope("p", "ctx", "result", "err", "notWritten", "apierror", "store", Package)
	var arguments strings.Builder
	for _, parameter := range method.Parameters {
		arguments.WriteString(", " + names.Claim(parameter.Name, parameter.Name+"Arg") + " " + parameter.Type)
	}
	return stub{Method: method, Arguments: arguments.String()}
}
