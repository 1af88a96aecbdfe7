// Initclause lists each if and switch below the working directory whose init clause
// is not a := declaration, and exits 1 if there is one. An assignment, an increment
// or a call there is a side effect that a reader passes over.
//
//	go run ./internal/tools/initclause [FOLDER TO SKIP...]
package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"log"
	"os"
	"path"
	"slices"
	"strings"
)

func main() {
	log.SetFlags(0)
	found, err := check(os.DirFS("."), os.Args[1:])
	if err != nil {
		log.Print("initclause: ", err)
		os.Exit(2)
	}
	for _, position := range found {
		fmt.Printf("%s: move this statement out of the init clause\n", position)
	}
	if len(found) > 0 {
		os.Exit(1)
	}
}

// check reads every Go file, whatever its module or build tags.
func check(tree fs.FS, skip []string) (found []token.Position, err error) {
	files := token.NewFileSet()
	err = fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (slices.Contains(skip, name) || isNotSource(entry.Name())):
			return fs.SkipDir
		case entry.IsDir() || path.Ext(name) != ".go":
			return nil
		}
		source, err := fs.ReadFile(tree, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(files, name, source, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for node := range ast.Preorder(file) {
			clause := initClause(node)
			if clause != nil && !isDeclaration(clause) {
				found = append(found, files.Position(clause.Pos()))
			}
		}
		return nil
	})
	return found, err
}

func isNotSource(folder string) bool {
	return folder == "node_modules" || folder != "." && strings.HasPrefix(folder, ".")
}

// initClause returns nil for a node that has none.
func initClause(node ast.Node) ast.Stmt {
	switch node := node.(type) {
	case *ast.IfStmt:
		return node.Init
	case *ast.SwitchStmt:
		return node.Init
	case *ast.TypeSwitchStmt:
		return node.Init
	}
	return nil
}

func isDeclaration(statement ast.Stmt) bool {
	assignment, ok := statement.(*ast.AssignStmt)
	return ok && assignment.Tok == token.DEFINE
}
