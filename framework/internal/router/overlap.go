package router

import "github.com/cratewire/cratewire/internal/pathpattern"

// separate keeps a new path and those before it from swallowing each other's
// requests. In Echo a last parameter stops at a slash only once some path lies below it.
func (r *Router[C]) separate(added pathpattern.Path) {
	stopAtSlash := func(path pathpattern.Path) {
		below := pattern(path) + "/" + hiddenMark
		if r.resources[below] == nil {
			r.resources[below] = r.resources[path.Shape()]
			r.AddNotFound(below, func(C) error { return r.Errors().NoRoute })
		}
	}
	r.paths.visitOverlapping(added, func(other pathpattern.Path) {
		if swallows(added, other) {
			stopAtSlash(added)
		} else if swallows(other, added) {
			stopAtSlash(other)
		}
	})
	r.paths.add(added)
}

// swallows reports whether Echo would give short's last parameter the rest of a
// request that is meant for long. The two must overlap.
func swallows(short, long pathpattern.Path) bool {
	if last := short[len(short)-1]; !last.IsParameter || last.IsRest {
		return false
	}
	if len(long) <= len(short) {
		return long[len(long)-1].IsRest
	}
	return long[:len(short)].Shape() != short.Shape()
}

// pathTree finds the paths that overlap one, without looking at all. The zero value is empty.
type pathTree struct {
	paths     []pathpattern.Path // those that end here
	literals  map[string]*pathTree
	parameter *pathTree
}

func (t *pathTree) add(path pathpattern.Path) {
	for _, segment := range path {
		t = t.child(segment)
	}
	t.paths = append(t.paths, path)
}

func (t *pathTree) child(segment pathpattern.Segment) *pathTree {
	if segment.IsParameter {
		if t.parameter == nil {
			t.parameter = &pathTree{}
		}
		return t.parameter
	}
	if t.literals == nil {
		t.literals = map[string]*pathTree{}
	}
	if t.literals[segment.Text] == nil {
		t.literals[segment.Text] = &pathTree{}
	}
	return t.literals[segment.Text]
}

// visitOverlapping visits each path that has no literal which differs from one of rest.
func (t *pathTree) visitOverlapping(rest pathpattern.Path, visit func(pathpattern.Path)) {
	if t == nil {
		return
	}
	for _, path := range t.paths {
		visit(path)
	}
	below := rest[min(1, len(rest)):]
	t.parameter.visitOverlapping(below, visit)
	if len(rest) > 0 && !rest[0].IsParameter {
		t.literals[rest[0].Text].visitOverlapping(below, visit)
		return
	}
	for _, child := range t.literals {
		child.visitOverlapping(below, visit)
	}
}
