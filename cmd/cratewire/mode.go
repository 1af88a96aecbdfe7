package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cratewire/cratewire/gen"
)

// modeFlags say what is generated from a schema. Gen and check share them.
type modeFlags struct {
	rowPolicies       string
	clientOnly, store bool
}

func (f *modeFlags) addTo(command *cobra.Command) {
	set := command.Flags()
	set.BoolVar(&f.store, "store", false, "generate a store for SQLite and PostgreSQL, which enforces the rules")
	set.BoolVar(&f.clientOnly, "client-only", false, "leave out the server and @server_only fields, so that the package does not link Echo")
	set.StringVar(&f.rowPolicies, "row-policies", "refuse", "`MODE` for rules that read a stored row, without --store: refuse makes them errors, and store leaves them to your own store")
	cobra.CheckErr(command.RegisterFlagCompletionFunc("row-policies",
		cobra.FixedCompletions([]cobra.Completion{"refuse", "store"}, cobra.ShellCompDirectiveNoFileComp)))
}

func (modeFlags) areGiven(command *cobra.Command) bool {
	return slices.ContainsFunc([]string{"store", "client-only", "row-policies"}, command.Flags().Changed)
}

func (f modeFlags) options() ([]gen.Option, error) {
	var options []gen.Option
	switch f.rowPolicies {
	case "refuse":
	case "store":
		options = append(options, gen.WithRowPoliciesInStore())
	default:
		return nil, fmt.Errorf("--row-policies is refuse or store, not %q", f.rowPolicies)
	}
	if f.store {
		options = append(options, gen.WithStore())
	}
	if f.clientOnly {
		options = append(options, gen.WithClientOnly())
	}
	return options, nil
}
