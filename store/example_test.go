package store_test

import (
	"context"
	"fmt"
	"io/fs"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/store"
	shop "github.com/cratewire/cratewire/store/internal/testapi"
	"github.com/cratewire/cratewire/store/sqlite"
)

// openTemporary gives a migrated database in a folder that remove deletes.
func openTemporary(ctx context.Context, migrations fs.FS) (db *store.DB, remove func()) {
	folder, err := os.MkdirTemp("", "shop")
	if err != nil {
		log.Fatal(err)
	}
	db, err = sqlite.Open(ctx, filepath.Join(folder, "shop.db"))
	if err != nil {
		log.Fatal(err)
	}
	if err := db.Migrate(ctx, migrations); err != nil {
		log.Fatal(err)
	}
	return db, func() {
		_ = db.Close()
		_ = os.RemoveAll(folder)
	}
}

// The store applies the schema's rules: only a caller who is signed in may create a project.
func ExampleWithCaller() {
	ctx := context.Background()
	db, remove := openTemporary(ctx, shop.Migrations)
	defer remove()
	rows := shop.NewStore(db)
	input := shop.CreateProjectInput{ID: 1, Slug: "roof"}

	_, err := rows.CreateProject(ctx, input)
	fmt.Println(apierror.CodeOf(err))

	project, err := rows.CreateProject(store.WithCaller(ctx, shop.Person{ID: 7}), input)
	fmt.Println(project.Slug, err)
	// Output:
	// FORBIDDEN
	// roof <nil>
}

// A procedure that makes a project, with the caller as its first member.
func ExampleDB_InTx() {
	caller := shop.Person{ID: 7}
	ctx := store.WithCaller(context.Background(), caller) // In a request, ctx has its caller.
	db, remove := openTemporary(ctx, shop.Migrations)
	defer remove()
	rows := shop.NewStore(db)

	err := db.InTx(ctx, func(ctx context.Context) error {
		project, err := rows.CreateProject(ctx, shop.CreateProjectInput{ID: 1, Slug: "roof"})
		if err != nil {
			return err
		}
		// Only a member may add members, and the project has none yet.
		first := shop.CreateMemberInput{ProjectID: project.ID, PersonID: caller.ID}
		_, err = rows.CreateMember(store.Unchecked(ctx), first)
		return err
	})
	fmt.Println(err)
	fmt.Println(rows.CountMembers(ctx))
	// Output:
	// <nil>
	// 1 <nil>
}

func ExampleDB_QueryRow() {
	ctx := store.Unchecked(context.Background())
	db, remove := openTemporary(ctx, shop.Migrations)
	defer remove()
	if _, err := shop.NewStore(db).CreateProject(ctx, shop.CreateProjectInput{Slug: "roof", Budget: 40}); err != nil {
		fmt.Println(err)
	}

	var total int64
	err := db.QueryRow(ctx, "SELECT sum(budget) FROM projects WHERE deleted_at IS NULL AND budget > $1", 10).Scan(&total)
	fmt.Println(total, err)
	// Output: 40 <nil>
}

func ExampleQuery() {
	ctx := context.Background()
	db, remove := openTemporary(ctx, shop.Migrations)
	defer remove()
	const insert = "INSERT INTO projects (id, slug, budget, version) VALUES (1, $1, 0, 0), (2, $2, 0, 0)"
	fmt.Println(db.Exec(ctx, insert, "roof", "attic"))

	scanSlug := func(row store.Row) (slug string, err error) {
		err = row.Scan(&slug)
		return slug, err
	}
	fmt.Println(store.Query(ctx, db, scanSlug, "SELECT slug FROM projects ORDER BY slug"))
	// Output:
	// 2 <nil>
	// [attic roof] <nil>
}

// Each page starts after the last key of the one before.
func Example_paging() {
	ctx := store.Unchecked(context.Background())
	db, remove := openTemporary(ctx, shop.Migrations)
	defer remove()
	rows := shop.NewStore(db)
	for id, slug := range []string{"attic", "cellar", "roof"} {
		if _, err := rows.CreateProject(ctx, shop.CreateProjectInput{ID: int64(id + 1), Slug: slug}); err != nil {
			log.Print(err)
		}
	}

	var lastID int64
	for {
		query := shop.ProjectQuery{}.Where(shop.ProjectFieldID.Gt(lastID)).OrderBy(shop.ProjectFieldID.Asc())
		page, remaining, err := rows.ListProjects(ctx, query.WithLimit(2))
		if err != nil || len(page) == 0 {
			break
		}
		fmt.Printf("%d of the remaining %d\n", len(page), remaining)
		lastID = page[len(page)-1].ID
	}
	// Output:
	// 2 of the remaining 3
	// 1 of the remaining 1
}

// lowercaseSlugs changes how a project is created, and nothing else.
type lowercaseSlugs struct{ *shop.Store }

func (s lowercaseSlugs) CreateProject(ctx context.Context, input shop.CreateProjectInput) (shop.Project, error) {
	input.Slug = strings.ToLower(input.Slug)
	return s.Store.CreateProject(ctx, input)
}

// One route gets another behaviour.
func Example_override() {
	db, remove := openTemporary(context.Background(), shop.Migrations)
	defer remove()
	e := echo.New()
	api := framework.New(e, framework.WithAuthenticator(func(context.Context, *http.Request) (shop.Person, bool, error) {
		return shop.Person{ID: 7}, true, nil
	}))

	rows := shop.NewStore(db)
	service := rows.Service(procedures{rows})
	service.Projects = lowercaseSlugs{rows}
	shop.Register(api, service)

	request := httptest.NewRequest(http.MethodPost, "/projects", strings.NewReader(`{"id":1,"slug":"ROOF","budget":5}`))
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Accept", "application/json")
	response := httptest.NewRecorder()
	e.ServeHTTP(response, request)
	fmt.Println(response.Body)
	// Output: {"id":1,"slug":"roof","budget":5,"version":0}
}
