package conjureir

import (
	"net/http"
	"regexp"
	"slices"

	"github.com/cratewire/cratewire/internal/pathpattern"
)

// idSyntax is a token of HTTP, less "*", which as a query's name takes all of it.
var idSyntax = regexp.MustCompile("^[A-Za-z0-9!#$%&'+.^_`|~-]+$")

func (c *checker) checkService(s *Service) {
	names := once{}
	routes := once{}
	for _, e := range s.Endpoints {
		names.add(c.diagnostics, e.pos, "the endpoint", e.Name)
		if e.Cookie != "" && !idSyntax.MatchString(e.Cookie) {
			c.diagnostics.Errorf(e.pos, "%.100q cannot be the name of a cookie; use letters and digits", e.Cookie)
		}
		path, err := pathpattern.Parse(e.Path)
		if err != nil {
			c.diagnostics.Errorf(e.pathPos, "this path is not supported; %v", err)
			continue
		}
		if path.HasEnding() {
			c.diagnostics.Errorf(e.pathPos, "this path is not supported; in Conjure a parameter must be a whole segment, such as /{id}")
		}
		if _, trimmed, _ := pathpattern.Split("GET " + e.Path); trimmed != e.Path {
			c.diagnostics.Errorf(e.pathPos, "this path ends in white space; remove it")
		}
		routes.add(c.diagnostics, e.pathPos, "the route", e.Method+" "+path.Shape())
		c.checkArguments(e, path.Parameters())
	}
}

func (c *checker) checkArguments(e *Endpoint, pathParameters []string) {
	names := once{}
	ids := once{}
	for _, a := range e.Arguments {
		names.add(c.diagnostics, a.pos, "the argument", a.Name)
		switch a.Place {
		case InBody:
			c.checkBody(e, a)
			continue
		case InPath:
			if !slices.Contains(pathParameters, a.ID) {
				c.diagnostics.Errorf(a.pos, "the path has no place for the argument %.100q; add {%.100[1]s} to it", a.ID)
			}
		case InHeader:
			c.checkHeader(e, a)
			ids.add(c.diagnostics, a.pos, "the parameter", "header "+http.CanonicalHeaderKey(a.ID))
		case InQuery:
			ids.add(c.diagnostics, a.pos, "the parameter", "query "+a.ID)
		}
		c.checkParameter(a)
	}
	for _, name := range pathParameters {
		if !slices.ContainsFunc(e.Arguments, func(a *Argument) bool { return a.Place == InPath && a.ID == name }) {
			c.diagnostics.Errorf(e.pathPos, "no argument fills {%.100s} in this path; add one", name)
		}
	}
}

func (c *checker) checkBody(e *Endpoint, a *Argument) {
	switch {
	case e.Body() != a:
		c.diagnostics.Errorf(a.pos, "the endpoint has a second body, %.100q; put both into one object", a.Name)
	case e.Method == http.MethodGet:
		c.diagnostics.Errorf(a.pos, "a GET has no body; make the endpoint a POST, or %.100q a parameter", a.Name)
	}
}

func (c *checker) checkHeader(e *Endpoint, a *Argument) {
	name := http.CanonicalHeaderKey(a.ID)
	if slices.Contains([]string{"Accept", "Content-Length", "Content-Type", "Host", "Transfer-Encoding"}, name) ||
		name == "Authorization" && e.HeaderAuth || name == "Cookie" && e.Cookie != "" {
		c.diagnostics.Errorf(a.pos, "the header %s belongs to the protocol; give the argument %.100q another", name, a.Name)
	}
}

func (c *checker) checkParameter(a *Argument) {
	if a.Place != InPath && !idSyntax.MatchString(a.ID) {
		c.diagnostics.Errorf(a.pos, `%.100q cannot be the name of a %s parameter; use letters, digits and "-"`, a.ID, a.Place)
	}
	item := a.Type
	if item.Is(Optional) && a.Place != InPath || (item.Is(List) || item.Is(Set)) && a.Place == InQuery {
		item = item.Resolved().Item
	}
	if !hasPlainForm(item) {
		c.diagnostics.Errorf(a.Type.pos, "%.200s cannot be a %s parameter, because it has no PLAIN form; send it in the body", a.Type, a.Place)
	}
}
