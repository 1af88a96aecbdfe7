package testlists

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
)

var idMember = regexp.MustCompile(`"id":(\d+)`)

func idsIn(body string) string {
	var ids []string
	for _, match := range idMember.FindAllStringSubmatch(body, -1) {
		ids = append(ids, match[1])
	}
	return strings.Join(ids, " ")
}

func TestFiltersAndSorts(t *testing.T) {
	h := serve(t)
	for path, want := range map[string]string{
		"/posts?where=title=a":                                      "1 4",
		"/posts?where=title=a,likes=1|likes=5":                      "1 2 5",
		"/posts?where=title=a,(likes=1|likes=5)":                    "1",
		"/posts?where= not ( likes = 1 ) , id__lt = 5 ":             "2",
		"/posts?where=not(title=a,id=1)":                            "2 4 5",
		"/posts?where=title__contains=(c":                           "2",
		"/posts?where=id__in=2|title=a=b":                           "2",
		"/posts?where=id__gt=1&where=id__lt=5&title=a":              "4",
		"/posts?or=id__in=1,4| title=b, (c) |title=":                "1 2 4",
		"/posts?or=id=1|id=2&or=id=2|id=4":                          "2",
		"/posts?author.name=ann":                                    "1 2",
		"/posts?author.name__in[]=ann&author.name__in[]=bob":        "1 2 4",
		"/posts?author.name=cy":                                     "",
		"/posts?where=not(author())":                                "5",
		"/posts?where=author(name=ann|name=bob),likes__isNull=true": "4",
		"/posts?sort=-author.name,id":                               "4 1 2 5",
		"/users?posts.some.title=draft":                             "",
		"/users?posts.every.title=a":                                "2",
		"/users?posts.none.likes=5":                                 "2",
		"/users?where=posts.some.title=a,posts.some.likes=5":        "1",
		"/users?where=posts.some(title=a,likes=5)":                  "",
		"/users?posts.some.comments.some.not=yes":                   "1",
		"/comments?where=not__eq=no":                                "2",
		"/comments?where__eq=here":                                  "2",
		"/comments?where=parent.not=yes":                            "2",
		"/comments?sort=parent.id":                                  "2 1",
	} {
		if got := h.get(path); got.status != 200 || idsIn(got.body) != want {
			t.Errorf("%s: got %d %s, want the ids %q", path, got.status, got.body, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	h := serve(t)
	for path, want := range map[string]string{
		"/posts?where=":                   "400 invalid grouped filter '': expected key=value",
		"/posts?where=id=1,":              "400 expected key=value",
		"/posts?where=title=":             "400 expected non-empty key and value",
		"/posts?where=(id=1":              "400 unterminated grouped",
		"/posts?where=not(id=1":           "400 unterminated negated",
		"/posts?where=not id=1":           "400 must use not(...)",
		"/posts?where=id=1)x":             "400 trailing filter expression content near ')x'",
		"/posts?where=title(id=1)":        "400 is no relation of Post",
		"/posts?where=comments(id=1)":     "400 must use one of some, every, or none",
		"/posts?where=id=x":               "400 invalid value 'x' for id",
		"/posts?or=id=1|":                 "400 must not contain empty filters",
		"/posts?or=id":                    "400 invalid or filter 'id'",
		"/posts?author=1":                 "400 unsupported query filter 'author' for Post",
		"/posts?author.age=1":             "400 unsupported query filter 'age' for User",
		"/posts?tags=x":                   "400 unsupported query filter 'tags'",
		"/users?posts.title=a":            "400 'User.posts' must use one of",
		"/users?posts.all.title=a":        "400 operator 'all' for User.posts",
		"/users?sort=posts.title":         "422 unsupported sort field 'posts.title' for User",
		"/posts?sort=author.age":          "422 unsupported sort field 'age' for User",
		"/posts?fields=author":            "422 unsupported fields selection 'author' for Post",
		"/posts?fields=id,":               "400 fields must not contain empty selections",
		"/posts?include=author.title":     "422 unsupported include selection 'title' for User",
		"/posts?includeFields[]=id":       "400 must target a relation name",
		"/posts?includeFields[author]=id": "422 requires include=author for Post",
		"/posts?age=1&fields=age":         "422 unsupported fields selection",
		"/posts/1?sort=id":                "400 unsupported query parameter 'sort' for fetch route",
		"/posts/1?include=age":            "422 unsupported include selection",
		"/posts?include=author.posts&includeFields[author]=id":                    "422 requires include=author",
		"/posts?include=author.posts&includeFields[author.posts]=age":             "422 includeFields[posts] selection 'age' for User.posts",
		"/posts?include=author&includeFields[author]=id&includeFields[author]=id": "400 more than once",
	} {
		got := h.get(path)
		status, message, _ := strings.Cut(want, " ")
		if fmt.Sprint(got.status) != status || !strings.Contains(got.body, message) {
			t.Errorf("%s: got %d %s, want %s", path, got.status, got.body, want)
		}
	}
}

func TestLimits(t *testing.T) {
	h := serve(t)
	repeat := strings.Repeat
	// paths returns n of the paths that have five of two relations.
	paths := func(n int) (all []string) {
		for i := range n {
			all = append(all, strings.NewReplacer("0", ".parent", "1", ".replies").Replace(fmt.Sprintf("%05b", i))[1:])
		}
		return all
	}
	for _, test := range []struct {
		limit string
		most  int
		path  func(n int) string
	}{
		{"32 levels", 32, func(n int) string { return "/posts?where=" + repeat("(", n) + "id=1" + repeat(")", n) }},
		{"32 levels", 32, func(n int) string {
			return "/posts?where=" + repeat("id=1|id=2,not(", n) + "id=1|id=2,id=3" + repeat(")", n)
		}},
		{"32 levels", 32, func(n int) string {
			return "/posts?where=" + repeat("id=1|id=2,(", n) + "id=1|id=2,id=3" + repeat(")", n)
		}},
		{"5 hops", 5, func(n int) string { return "/comments?" + repeat("replies.some.", n) + "id=1" }},
		{"5 hops", 5, func(n int) string { return "/comments?where=" + repeat("parent(", n) + repeat(")", n) }},
		{"5 hops", 5, func(n int) string { return "/comments?sort=" + repeat("parent.", n) + "id" }},
		{"5 hops", 5, func(n int) string { return "/comments/1?include=" + repeat("parent.", n-1) + "post" }},
		{"100 filters", 100, func(n int) string { return "/posts?id=1&or=id=1|id=2&where=" + repeat("id=1|", n-4) + "author(id=1)" }},
		{"100 relations", 100, func(n int) string { return "/posts?author.posts.none.id=1&where=" + repeat("author()|", n-2) + "id=1" }},
		{"1000 values", 1000, func(n int) string { return "/posts?where=id=1&or=author.id__in=1" + repeat(",1", n-2) }},
		{"20 relations", 1, func(n int) string {
			far := repeat("parent.", 5)
			return "/comments?sort=" + far + "id," + far + "not," + far + "where," + far + "postId" + repeat(",post.id", n-1)
		}},
		{"50 relations", 24, func(n int) string { return "/comments?include=" + strings.Join(paths(n), ",") }},
	} {
		h.expect(h.get(test.path(test.most)), 200, "")
		h.expect(h.get(test.path(test.most+1)), 400, test.limit)
	}
	h.expect(h.get("/posts?where="+repeat("not(", 200_000)), 400, "32 levels")
	h.expect(h.get("/users?fields=id"+repeat(",id", 100_000)+"&include=posts"+repeat(",posts", 50_000)+"&sort=id"+repeat(",id", 100_000)), 200, "")
}

func TestServerOnlyIsOutOfReach(t *testing.T) {
	h := serve(t)
	for _, path := range []string{
		"/users?NAME=x", "/users?where=NAME__isNull=true", "/users?sort=NAME", "/users?fields=NAME", "/users/1?fields=NAME",
		"/users?include=NAME", "/users?NAME.some.id=1", "/users?where=NAME.some()",
		"/posts?or=author.NAME=x", "/posts?where=author(NAME=x)", "/comments?sort=post.author.NAME", "/posts?include=author.NAME",
	} {
		unknown := h.get(strings.Replace(path, "NAME", "nothing", 1))
		for _, name := range []string{"password", "watched"} {
			got := h.get(strings.Replace(path, "NAME", name, 1))
			if got.status < 400 || strings.ReplaceAll(got.body, name, "nothing") != unknown.body {
				t.Errorf("%s with %s: got %d %s, want %s", path, name, got.status, got.body, unknown.body)
			}
		}
	}
	h.expect(h.get("/posts/1?fields=id&include=author&includeFields[author]=password"), 200, `{"id":1,"author":{}}`)
}
