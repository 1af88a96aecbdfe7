package main

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cratewire/cratewire/envelope/cose"
)

func newKeygenCommand() *cobra.Command {
	var algorithm string
	command := &cobra.Command{
		Use:   "keygen NAME",
		Short: "Write a key pair for signed calls",
		Long: `Keygen writes a new private key to NAME.key, as PKCS #8 PEM that only you can
read, and its public key to NAME.pub, for the other side to trust. It prints the
key's id, which is what a handler gets as the signer.

If either file exists, it writes nothing and exits with 2.`,
		Example: `  cratewire keygen service
  cratewire keygen --algorithm es256 keys/billing
  cat keys/*.pub > trusted.pem`,
		Args: needs("one name for the two files", 1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			name := strings.TrimSuffix(args[0], ".key")
			if name == "" || os.IsPathSeparator(name[len(name)-1]) {
				return usageError(command, fmt.Errorf("%q has no name for the files: try %q", args[0], name+"service"))
			}
			key, err := generateKey(algorithm)
			if err != nil {
				return usageError(command, err)
			}
			id, err := writeKeyPair(name, key)
			if err != nil {
				return err
			}
			fmt.Fprintf(command.OutOrStdout(), "private key  %s.key\npublic key   %s.pub\nkey id       %s\n", name, name, id)
			return nil
		},
	}
	command.Flags().StringVar(&algorithm, "algorithm", "ed25519", "ed25519 or es256")
	cobra.CheckErr(command.RegisterFlagCompletionFunc("algorithm",
		cobra.FixedCompletions([]string{"ed25519", "es256"}, cobra.ShellCompDirectiveNoFileComp)))
	return command
}

func generateKey(algorithm string) (crypto.Signer, error) {
	switch strings.ToLower(algorithm) {
	case "ed25519":
		_, key, err := ed25519.GenerateKey(rand.Reader)
		return key, err
	case "es256":
		return ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	}
	return nil, fmt.Errorf("--algorithm must be ed25519 or es256, not %q", algorithm)
}

// writeKeyPair writes both files or neither, and returns the key's id.
func writeKeyPair(name string, key crypto.Signer) (id string, err error) {
	private, privateErr := x509.MarshalPKCS8PrivateKey(key)
	public, publicErr := x509.MarshalPKIXPublicKey(key.Public())
	id, idErr := cose.KeyID(key.Public())
	if err := errors.Join(privateErr, publicErr, idErr); err != nil {
		return "", err
	}
	if err := createPEM(name+".key", 0o600, &pem.Block{Type: "PRIVATE KEY", Bytes: private}); err != nil {
		return "", err
	}
	if err := createPEM(name+".pub", 0o644, &pem.Block{Type: "PUBLIC KEY", Bytes: public}); err != nil {
		return "", errors.Join(err, os.Remove(name+".key"))
	}
	return id, nil
}

func createPEM(path string, mode fs.FileMode, block *pem.Block) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s already exists: choose another name, or remove it", path)
	}
	if err != nil {
		return err
	}
	if err := errors.Join(pem.Encode(file, block), file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
