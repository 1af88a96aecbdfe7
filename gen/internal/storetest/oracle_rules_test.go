package storetest_test

import (
	"slices"
	"strconv"
)

// truth is SQL's. AND is the least of its terms, and OR the greatest.
type truth int

const (
	no truth = iota
	unknown
	yes
)

func truthOf(holds bool) truth {
	if holds {
		return yes
	}
	return no
}

func (t truth) not() truth { return yes - t }

func join[T any](isOr bool, terms []T, evaluate func(T) truth) truth {
	result := truthOf(!isOr)
	for _, term := range terms {
		if isOr {
			result = max(result, evaluate(term))
		} else {
			result = min(result, evaluate(term))
		}
	}
	return result
}

// quantify is the truth of a hop, which is never unknown.
func quantify(quantifier string, rows []row, test func(row) truth) truth {
	counts := map[truth]int{}
	for _, r := range rows {
		counts[test(r)]++
	}
	switch quantifier {
	case "every":
		return truthOf(counts[no] == 0)
	case "none":
		return truthOf(counts[yes] == 0)
	}
	return truthOf(counts[yes] > 0)
}

// A judge applies the rules to a world for one caller.
type judge struct {
	world  world
	caller *caller
}

func (j judge) admits(m *model, action string, r row) bool {
	allowed, denied := false, false
	for _, rule := range m.rules {
		switch {
		case !rule.covers(action):
		case rule.isDeny:
			denied = j.holds(rule.when, r, true) != no || denied
		default:
			allowed = j.holds(rule.when, r, false) == yes || allowed
		}
	}
	return allowed && !denied
}

func (j judge) holds(c *condition, r row, inDeny bool) truth {
	switch {
	case c.terms != nil:
		return join(c.isOr, c.terms, func(term *condition) truth { return j.holds(term, r, inDeny) })
	case c.ofCaller != nil:
		return truthOf(c.ofCaller(j.caller))
	case j.hasUnfitClaim(c):
		return unknown
	}
	// A deny rule that meets a null refuses, also at the end of hops to one row.
	keepsUnknown := inDeny && !slices.ContainsFunc(c.path, func(h hop) bool { return h.isToMany })
	var follow func(path []hop, from row) truth
	follow = func(path []hop, from row) truth {
		if len(path) == 0 {
			return j.compare(c, from[c.column], r)
		}
		related := j.world.related(path[0].relation, from)
		test := func(to row) truth { return follow(path[1:], to) }
		if keepsUnknown {
			return join(true, related, test)
		}
		return quantify(path[0].quantifier, related, test)
	}
	return follow(c.path, r)
}

func (j judge) compare(c *condition, left value, own row) truth {
	right := c.literal
	switch {
	case c.other != nil:
		right = own[c.other]
	case c.claim != nil && j.caller.claim(c.claim.name) == null:
		return no
	case c.claim != nil:
		right = j.caller.claim(c.claim.name)
	}
	if left == null || right == null {
		return unknown
	}
	return truthOf(c.column.kind.equal(left, right) != c.negated)
}

// hasUnfitClaim reports whether the text of a term's claim is no value of its column's type.
func (j judge) hasUnfitClaim(c *condition) bool {
	if c.claim == nil || j.caller.claim(c.claim.name) == null {
		return false
	}
	text := j.caller.claim(c.claim.name)
	_, err := strconv.ParseInt(text, 10, 64)
	return c.column.kind == intKind && err != nil || c.column.kind == uuidKind && len(text) != 36
}

// refusesAnyRow reports whether the caller alone decides against an action.
func (j judge) refusesAnyRow(m *model, action string) bool {
	mayBeAllowed := false
	for _, rule := range m.rules {
		low, high := j.bounds(rule.when)
		switch {
		case !rule.covers(action):
		case rule.isDeny && low != no:
			return true
		case !rule.isDeny && high == yes:
			mayBeAllowed = true
		}
	}
	return !mayBeAllowed
}

// bounds returns the least and the greatest truth of a condition over all rows.
func (j judge) bounds(c *condition) (low, high truth) {
	switch {
	case c.terms != nil:
		lowest := func(term *condition) truth { low, _ := j.bounds(term); return low }
		highest := func(term *condition) truth { _, high := j.bounds(term); return high }
		return join(c.isOr, c.terms, lowest), join(c.isOr, c.terms, highest)
	case c.ofCaller != nil:
		return truthOf(c.ofCaller(j.caller)), truthOf(c.ofCaller(j.caller))
	case j.hasUnfitClaim(c):
		return unknown, unknown
	}
	low, high = no, truthOf(c.claim == nil || j.caller.claim(c.claim.name) != null)
	for _, h := range slices.Backward(c.path) {
		switch h.quantifier {
		case "every":
			high = yes
		case "none":
			low, high = high.not(), yes
		default:
			low = no
		}
	}
	return low, high
}

// startsAtClaim reports whether a term with a claim starts at the column.
func (c *condition) startsAtClaim(changed *column) bool {
	switch {
	case c.terms != nil:
		return slices.ContainsFunc(c.terms, func(term *condition) bool { return term.startsAtClaim(changed) })
	case c.claim == nil:
		return false
	case len(c.path) > 0:
		return c.path[0].local == changed
	}
	return c.column == changed
}
