package listquery

import "slices"

// Plan is a selection by the positions of a [Row], for its encoder.
type Plan struct {
	Fields []bool
	// Related is nil at a relation that is left out.
	Related []*Plan
	// Count is how many fields and relations are in.
	Count int
}

// PlanFor passes over names that the row does not have on the wire.
func (s Selection) PlanFor(row *Row) *Plan {
	plan := &Plan{Fields: make([]bool, len(row.Fields)), Related: make([]*Plan, len(row.Relations))}
	for i, name := range row.Fields {
		if len(s.fields) == 0 || slices.Contains(s.fields, name) {
			plan.Fields[i] = true
			plan.Count++
		}
	}
	for i, relation := range row.Relations {
		if at := s.indexOf(relation.Name); at >= 0 {
			plan.Related[i] = s.includes[at].PlanFor(relation.To.QueryFields().Row)
			plan.Count++
		}
	}
	return plan
}
