package router

import (
	"net/http"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/internal/pathpattern"
)

// This file routes paths such as /orders/{id}:cancel and /invoices/{id}.pdf.
//
// Echo ends a parameter only at a colon, before what it calls a verb, and gives the
// request to /orders/{id} where the verb lacks its method. So a hook matches endings
// first, and steers Echo by the URL's RawPath, which Echo prefers to its Path. Echo still
// does the routing, so that all middleware sees the right route and parameters.

// sentPathKey is where the RawPath of a steered request waits until it is routed.
const sentPathKey = "cratewire_sent_path"

// asVerb returns an ending as Echo can match it: .pdf is :.pdf.
func asVerb(ending string) string {
	if strings.HasPrefix(ending, ".") {
		return ":" + ending
	}
	return ending
}

// verbOf returns what follows the parameter in a segment of Echo's pattern.
func verbOf(segment string) string {
	_, verb, _ := strings.Cut(segment, `\:`)
	return verb
}

// deadEnd returns where a request is steered that has path's endings, and that none
// of its routes takes. No other route can match there.
func deadEnd(path pathpattern.Path) string { return deadEndPrefix + path.Shape() }

const deadEndPrefix = "/" + hiddenMark

// addEndings makes a new shape of path known to the hook.
func (r *Router[C]) addEndings(path pathpattern.Path, res *resource[C]) {
	if r.endings == nil {
		r.endings = &endingTree{}
		// Added this late, it follows the program's own hooks, which may rewrite the path.
		r.addHook(func(c C, next Handler[C]) error {
			if r.steer(c) {
				defer restorePath(c)
			}
			return next(c)
		})
	}
	r.endings.add(path)
	r.resources[escapeColons(deadEnd(path))] = res
	r.AddNotFound(escapeColons(deadEnd(path)), func(c C) error {
		allowed, isWrongMethod := c.Get(allowKey).(string)
		if !isWrongMethod {
			return r.Errors().NoRoute
		}
		r.Writer(c).Header().Set("Allow", allowed)
		return r.Errors().MethodNotAllowed
	})
}

// steer sends a request whose path has an ending to that path's routes, whatever its
// method, and reports whether it was one.
func (r *Router[C]) steer(c C) bool {
	request := c.Request()
	if !strings.ContainsAny(request.URL.Path, ":.") || r.IsForAnotherHost(request) {
		return false
	}
	sent, ok := normalPath(request)
	path := r.endings.match(sent)
	if !ok || path == nil {
		return false
	}
	hasMethod := r.patternFor(request.Method, path) != ""
	if r.hasCloserMatch(request, path, hasMethod) {
		return false
	}
	c.Set(sentPathKey, request.URL.RawPath)
	steered, hasValues := withVerbs(path, sent)
	request.URL.RawPath = steered
	c.Set(allowKey, nil)
	if hasValues && (!hasMethod || request.Method == http.MethodOptions) {
		c.Set(allowKey, r.allowed(request))
	}
	if !hasValues || !hasMethod {
		request.URL.RawPath = deadEnd(path)
	}
	return true
}

func restorePath[C Context](c C) {
	if sent, isSteered := c.Get(sentPathKey).(string); isSteered {
		c.Request().URL.RawPath = sent
	}
}

func normalPath(request *http.Request) (string, bool) {
	if request.URL.RawPath == "" {
		return strings.ReplaceAll(request.URL.Path, "%", "%25"), true
	}
	return normalize(request.URL.RawPath)
}

// hasCloserMatch reports whether a route such as /invoices/all.pdf comes before path.
func (r *Router[C]) hasCloserMatch(request *http.Request, path pathpattern.Path, hasMethod bool) bool {
	other := r.Find(request.Method, routedPath(request))
	if other.Path() == "" || other.Get(allowKey) != nil && hasMethod {
		return false
	}
	// Among the paths with endings, the tree has chosen.
	ranks := ranksOf(other.Path())
	return !slices.Contains(ranks, rankEnding) && slices.Compare(ranks, ranksOf(pattern(path))) > 0
}

// The kinds of segment, from the loosest match to the closest.
const (
	rankRest = iota
	rankParameter
	rankEnding
	rankLiteral
)

func ranksOf(pattern string) []int {
	var ranks []int
	for segment := range strings.SplitSeq(pattern, "/") {
		switch {
		case strings.HasSuffix(segment, "*"):
			ranks = append(ranks, rankRest)
		case !strings.HasPrefix(segment, ":"):
			ranks = append(ranks, rankLiteral)
		case verbOf(segment) != "":
			ranks = append(ranks, rankEnding)
		default:
			ranks = append(ranks, rankParameter)
		}
	}
	return ranks
}

// withVerbs returns sent, which path matches, with its endings as verbs. hasValues is
// false if a parameter is empty.
func withVerbs(path pathpattern.Path, sent string) (steered string, hasValues bool) {
	segments := strings.Split(sent[1:], "/")
	for i, segment := range path {
		if !segment.IsParameter {
			segments[i] = segment.Text
			continue
		}
		value := strings.TrimSuffix(segments[i], segment.Ending)
		if value == "" && !segment.IsRest {
			return "", false
		}
		segments[i] = value + asVerb(segment.Ending)
	}
	return "/" + strings.Join(segments, "/"), true
}

// withSentPath undoes the steering before the route's own middleware and handler run.
func withSentPath[C Context](path pathpattern.Path, next Handler[C]) Handler[C] {
	if !path.HasEnding() {
		return next
	}
	return func(c C) error {
		restorePath(c)
		return next(c)
	}
}
