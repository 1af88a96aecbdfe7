package gen_test

import (
	"fmt"
	"log"
	"os"

	"github.com/cratewire/cratewire/gen"
)

func ExampleCheck() {
	schema := "model Product {\n  id    Int @id\n  name  Strng\n}\n"
	for _, diagnostic := range gen.Check(gen.Source{Name: "shop.cstack", Data: []byte(schema)}) {
		fmt.Println(diagnostic)
	}
	// Output:
	// shop.cstack:3:9: unknown type "Strng"; did you mean "String"?
	//     3 |   name  Strng
	//       |         ^
}

func ExampleGenerate() {
	dir, err := os.MkdirTemp("", "shop")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)

	schema := "procedure ping(): String\n"
	warnings, err := gen.Generate(gen.Source{Name: "shop.cstack", Data: []byte(schema)}, dir, "shop")
	for _, warning := range warnings {
		fmt.Println(warning.Message)
	}
	fmt.Println("error:", err)
	// Output:
	// ping has no @allow rule, so every caller is refused
	// error: <nil>
}

// A test can make sure that every change of the schema has its migration.
func ExampleMigrate() {
	dir, err := os.MkdirTemp("", "migrations")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	schema := gen.Source{Name: "shop.cstack", Data: []byte("model Product {\n  id Int @id\n}\n")}

	_, _, err = gen.Migrate(schema, dir, gen.MigrateOptions{Check: true})
	fmt.Println(err)

	written, _, err := gen.Migrate(schema, dir, gen.MigrateOptions{})
	fmt.Println(len(written), "files;", err)
	// Output:
	// the schema has changes that are in no migration
	// 3 files; <nil>
}
