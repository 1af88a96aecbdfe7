package snapshot

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/capabilities"
)

// Change is one difference between two snapshots.
type Change struct {
	// Route is as it appears in the newer snapshot, unless it was removed.
	Route *Route
	What  string
	// Breaking is set where a client of the older snapshot could fail.
	Breaking bool
}

// Diff lists every change from before to after, by path and method. Routes that
// differ only in the names of their path parameters are the same route. Contracts are
// compared if both have them.
func Diff(before, after *Snapshot) []Change {
	unmatched := map[string]*Route{}
	for i := range before.Routes {
		unmatched[identity(&before.Routes[i])] = &before.Routes[i]
	}
	var changes []Change
	for i := range after.Routes {
		route := comparison{before: before, after: after, route: &after.Routes[i]}
		key := identity(&after.Routes[i])
		if old := unmatched[key]; old != nil {
			route.compare(old)
		} else {
			route.note(false, "route added")
		}
		delete(unmatched, key)
		changes = append(changes, route.changes...)
	}
	for _, old := range unmatched {
		changes = append(changes, Change{Route: old, What: "route removed", Breaking: true})
	}
	slices.SortStableFunc(changes, func(a, b Change) int { return compareRoutes(a.Route, b.Route) })
	return changes
}

// comparison collects the changes that led to one route.
type comparison struct {
	before, after *Snapshot
	route         *Route
	changes       []Change
}

func (c *comparison) note(breaking bool, format string, args ...any) {
	change := Change{Route: c.route, What: fmt.Sprintf(format, args...), Breaking: breaking}
	if !slices.Contains(c.changes, change) { // A list and a sequence of the same items change alike.
		c.changes = append(c.changes, change)
	}
}

func (c *comparison) compare(old *Route) {
	was, is := old.Capabilities, c.route.Capabilities
	if old.Path != c.route.Path {
		c.note(false, "path was written %s", old.Path)
	}
	if old.Name != c.route.Name {
		c.note(false, "name changed from %q to %q", old.Name, c.route.Name)
	}
	c.compareTypes("request", was.RequestTypes, is.RequestTypes)
	c.compareSequences("request", was.SupportsSequenceRequest, is.SupportsSequenceRequest)
	c.compareTypes("response", was.ResponseTypes, is.ResponseTypes)
	c.compareSequences("response", was.SupportsSequenceResponse, is.SupportsSequenceResponse)
	if was.DefaultResponseType != is.DefaultResponseType {
		c.note(true, "default response type changed from %s to %s", was.DefaultResponseType, is.DefaultResponseType)
	}
	if was.Envelope != is.Envelope {
		// Only an optional envelope serves the clients of every other policy.
		c.note(is.Envelope != capabilities.EnvelopeOptional, "envelope changed from %s to %s", was.Envelope, is.Envelope)
	}
	if c.before.HasContracts() && c.after.HasContracts() {
		c.compareContracts(&old.Contract, &c.route.Contract)
	}
}

func (c *comparison) compareTypes(side string, was, is []string) {
	removed, added := missingFrom(is, was), missingFrom(was, is)
	for _, mediaType := range removed {
		c.note(true, "%s type %s removed", side, mediaType)
	}
	for _, mediaType := range added {
		c.note(false, "%s type %s added", side, mediaType)
	}
	if !slices.Equal(missingFrom(removed, was), missingFrom(added, is)) {
		c.note(false, "%s types reordered to %s", side, strings.Join(is, ", "))
	}
}

func (c *comparison) compareSequences(side string, was, is bool) {
	switch {
	case was && !is:
		c.note(true, "%s sequences removed", side)
	case is && !was:
		c.note(false, "%s sequences added", side)
	}
}
