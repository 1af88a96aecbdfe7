package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/cratewire/cratewire/framework/jwtauth"
	"github.com/cratewire/cratewire/internal/charset"
)

func newTokenCommand() *cobra.Command {
	var secret string
	command := &cobra.Command{
		Use:   "token --secret SECRET CLAIMS",
		Short: "Print a bearer token for a service",
		Long: `Token prints a JSON Web Token, signed by HS256, that is good for an hour unless
the claims have an "exp" of their own. CLAIMS is a JSON object with the fields of
the schema's auth block, or - to read it from standard input.`,
		Example: `  TOKEN=$(cratewire token --secret "$SHOP_JWT_SECRET" '{"id":"ada"}')
  curl -H "Authorization: Bearer $TOKEN" -H 'Accept: application/json' localhost:8080/notes`,
		Args:              needs(`the claims as one argument, such as '{"id":"ada"}'`, 1, 1),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(command *cobra.Command, args []string) error {
			return runToken(command, cmp.Or(secret, os.Getenv("CRATEWIRE_JWT_SECRET")), args[0])
		},
	}
	command.Flags().StringVar(&secret, "secret", "", "the `SECRET` that the service verifies tokens with (default $CRATEWIRE_JWT_SECRET)")
	return command
}

func runToken(command *cobra.Command, secret, argument string) error {
	if secret == "" {
		return usageError(command, errors.New("token needs --secret, the service's JWT secret"))
	}
	claims, err := readClaims(command, argument)
	if err != nil {
		return err
	}
	if !json.Valid(claims) {
		return usageError(command, errors.New(`the claims are not JSON: in a shell, put them in single quotes, as in '{"id":"ada"}'`))
	}
	token, err := jwtauth.SignHMAC(secret, json.RawMessage(claims), time.Hour)
	if err != nil {
		return err
	}
	fmt.Fprintln(command.OutOrStdout(), token)
	return nil
}

func readClaims(command *cobra.Command, argument string) ([]byte, error) {
	if argument != "-" {
		return []byte(argument), nil
	}
	data, err := io.ReadAll(command.InOrStdin())
	if err != nil {
		return nil, err
	}
	text, err := charset.ToUTF8(data, "")
	if err != nil {
		return nil, fmt.Errorf("standard input %w", err)
	}
	return text, nil
}
