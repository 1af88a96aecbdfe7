package binding

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// WithTags returns a plan whose parameters heed the tags required and default. Its error
// says how to fix a default.
func (p *Plan) WithTags() (*Plan, error) {
	plan := *p
	plan.Parameters = slices.Clone(p.Parameters)
	for i := range plan.Parameters {
		parameter := &plan.Parameters[i]
		if err := parameter.applyTags(); err != nil {
			return nil, fmt.Errorf("input field %s: %w", parameter.GoField.Name, err)
		}
	}
	return &plan, nil
}

func (p *Parameter) applyTags() error {
	p.Required = p.Required || p.GoField.Required
	switch {
	case p.Default == "":
		return nil
	case p.IsFile():
		return errors.New("a file cannot have a default")
	case p.Required:
		return errors.New("it is required, so its default would never be used: remove one")
	case p.isList:
		p.defaults = strings.Split(p.Default, ",")
	default:
		p.defaults = []string{p.Default}
	}
	if err := p.set(reflect.New(p.Shape.Type).Elem(), nil); err != nil {
		return fmt.Errorf("its default %w", err)
	}
	return nil
}

// Defaults returns the texts that stand in for an absent parameter, or nil.
func (p *Parameter) Defaults() []string { return p.defaults }

// SetDefault gives the parameter its default in input, if it has one.
func (p *Parameter) SetDefault(input reflect.Value) {
	if p.defaults != nil {
		_ = p.set(input.FieldByIndex(p.index), nil) // WithTags has read it.
	}
}

// In returns the parameter's field in input, and the struct that declares it.
func (p *Parameter) In(input reflect.Value) (field, owner reflect.Value) {
	last := len(p.index) - 1
	owner = input
	if last > 0 {
		owner = input.FieldByIndex(p.index[:last])
	}
	return owner.Field(p.index[last]), owner
}
