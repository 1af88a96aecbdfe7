package router

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/internal/pathpattern"
)

// endingTree matches a request against the paths that have endings. The zero value and
// nil are empty.
type endingTree struct {
	path     pathpattern.Path // the one that ends here, or nil
	rest     pathpattern.Path // the one whose {name...} starts below here, or nil
	literals map[string]*endingTree
	// parameters are sorted by their endings, the longest first.
	parameters []*endingTree
	ending     string // that of the parameter which leads here
}

func (t *endingTree) add(path pathpattern.Path) {
	for _, segment := range path {
		switch {
		case segment.IsRest:
			t.rest = path
			return
		case segment.IsParameter:
			t = t.parameter(segment.Ending)
		default:
			t = t.literal(segment.Text)
		}
	}
	t.path = path
}

func (t *endingTree) parameter(ending string) *endingTree {
	if i := slices.IndexFunc(t.parameters, func(child *endingTree) bool { return child.ending == ending }); i >= 0 {
		return t.parameters[i]
	}
	child := &endingTree{ending: ending}
	t.parameters = append(t.parameters, child)
	slices.SortFunc(t.parameters, func(a, b *endingTree) int { return cmp.Compare(len(b.ending), len(a.ending)) })
	return child
}

func (t *endingTree) literal(text string) *endingTree {
	if t.literals == nil {
		t.literals = map[string]*endingTree{}
	}
	if t.literals[text] == nil {
		t.literals[text] = &endingTree{}
	}
	return t.literals[text]
}

// match returns the closest match of a path from [normalize], or nil. From left to right,
// a literal comes first, then the longest ending, a bare parameter and the rest.
func (t *endingTree) match(sent string) pathpattern.Path {
	if t == nil {
		return nil
	}
	if sent == "" {
		return t.path
	}
	if sent[0] != '/' { // http.StripPrefix can leave such a path.
		return nil
	}
	segment, _, _ := strings.Cut(sent[1:], "/")
	below := sent[1+len(segment):]
	if path := t.literals[unescapeColons(segment)].match(below); path != nil {
		return path
	}
	for _, child := range t.parameters {
		if !strings.HasSuffix(segment, child.ending) {
			continue
		}
		if path := child.match(below); path != nil {
			return path
		}
	}
	return t.rest
}
