package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"slices"
	"strings"
	"testing"
)

// The two files together list the API. Nothing rewrites the first: a release moves the second's lines into it.
const (
	releasedFile = "testdata/api-released.txt"
	addedFile    = "testdata/api.txt"
	addedHeading = "# The API is api-released.txt and these lines, added since. MARKSPACE_UPDATE=1 go test . writes them."
)

func readListing(t *testing.T, file string) (lines []string) {
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		if line = strings.TrimSpace(line); line != "" && !strings.HasPrefix(line, "#") {
			lines = append(lines, line)
		}
	}
	return lines
}

func todaysAPI(t *testing.T, released []string) []string {
	var public []*types.Package
	for _, p := range modulePackages(t) {
		if p.Name != "main" && !strings.Contains(p.PkgPath, "/internal") && !forTestsOnly(p.PkgPath) {
			public = append(public, p.Types)
		}
	}
	return listAPI(public, released)
}

func without(lines, others []string) []string {
	return slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return slices.Contains(others, line) })
}

// breaks says how today's API fails a program that was written for the released one.
func breaks(released, today []string) (found []string) {
	for _, line := range without(released, today) {
		found = append(found, "gone or changed: "+line)
	}
	kinds := typeKinds(released)
	for _, line := range without(today, released) {
		name, fact, _ := strings.Cut(line, " ")
		owner := name[:strings.LastIndex(name, ".")]
		if kinds[owner] == "interface" && strings.HasPrefix(fact, "method") {
			found = append(found, "added to a released interface: "+line)
		}
	}
	return found
}

func TestTheReleasedAPIStillHolds(t *testing.T) {
	released := readListing(t, releasedFile)
	if len(released) == 0 {
		t.Fatal(releasedFile, "is empty")
	}
	for _, problem := range breaks(released, todaysAPI(t, released)) {
		t.Error(problem)
	}
}

func TestEveryAdditionToTheAPIIsListed(t *testing.T) {
	released := readListing(t, releasedFile)
	added := without(todaysAPI(t, released), released)
	if os.Getenv("MARKSPACE_UPDATE") == "1" {
		text := strings.Join(append([]string{addedHeading}, added...), "\n") + "\n"
		if err := os.WriteFile(addedFile, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	listed := readListing(t, addedFile)
	for _, line := range without(listed, added) {
		t.Errorf("no longer so: %s", line)
	}
	for _, line := range without(added, listed) {
		t.Errorf("not listed: %s", line)
	}
}

// sampleImporter gives the one package that a sample imports.
type sampleImporter struct{ inner *types.Package }

func (s sampleImporter) Import(string) (*types.Package, error) { return s.inner, nil }

// listSample lists a source of two packages, split by "---": an internal one, then a public one.
func listSample(t *testing.T, source string, released []string) []string {
	t.Helper()
	var last *types.Package
	for text := range strings.SplitSeq(source, "---") {
		files := token.NewFileSet()
		file, err := parser.ParseFile(files, "", text, 0)
		if err != nil {
			t.Fatal(err)
		}
		checker := types.Config{Importer: sampleImporter{last}}
		last, err = checker.Check(module+"/"+file.Name.Name, files, []*ast.File{file}, nil)
		if err != nil {
			t.Fatal(err)
		}
	}
	return listAPI([]*types.Package{last}, released)
}

const sample = `package inner
type Level struct{ DB int "key" }
type base struct{ Port int }
func (*base) Reset() {}
type Frame struct{ base; Levels [2]Level }
func (Frame) Text(width int) string
type Sink interface{ Put(Frame) }
---
package pub
import "inner"
type Frame = inner.Frame
type Sink = inner.Sink
const Most = 7
func Open(names ...string) (*Frame, error)
`

func TestTheListingHasEveryMemberUnderAPublicName(t *testing.T) {
	want := []string{
		"pub.Frame comparable",
		"pub.Frame type struct",
		"pub.Frame.Levels field [2]pub.Frame.Levels[]",
		"pub.Frame.Levels[] comparable",
		"pub.Frame.Levels[] type struct",
		"pub.Frame.Levels[].DB field int `key`",
		"pub.Frame.Port promoted field int",
		"pub.Frame.Reset pointer method()",
		"pub.Frame.Text method(int) string",
		"pub.Most const untyped int = 7",
		"pub.Open func([]string...) (*pub.Frame, error)",
		"pub.Sink comparable",
		"pub.Sink type interface",
		"pub.Sink.Put method(pub.Frame)",
	}
	if got := listSample(t, sample, nil); !slices.Equal(got, want) {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
}

func TestABreakIsToldFromAHarmlessChange(t *testing.T) {
	released := listSample(t, sample, nil)
	for _, c := range []struct{ old, changed, broken string }{
		{"inner", "moved", ""},
		{"width int", "columns int", ""},
		{"type Sink = inner.Sink", "type Sink interface{ Put(Frame) }", ""},
		{"const Most", "type A = Frame; type B = inner.Level; const Most", ""},
		{"const Most", "func A() inner.Level; const Most", ""},
		{"base; Levels", "base; More int; Levels", ""},

		{"base; Levels", "base; more []int; Levels", "pub.Frame comparable"},
		{"base; Levels", "Levels", "pub.Frame.Port"},
		{"DB int", "DB uint", "pub.Frame.Levels[].DB"},
		{`"key"`, `"other"`, "pub.Frame.Levels[].DB"},
		{"(Frame) Text", "(*Frame) Text", "pub.Frame.Text"},
		{"Reset", "reset", "pub.Frame.Reset"},
		{"Put(Frame)", "Put(Frame); Close()", "interface: pub.Sink.Close"},
		{"Put(Frame)", "Put(Frame); seal()", "interface: pub.Sink.(unexported)"},
		{"= 7", "= 8", "pub.Most"},
		{"...string", "[]string", "pub.Open"},
	} {
		today := listSample(t, strings.ReplaceAll(sample, c.old, c.changed), released)
		got := strings.Join(breaks(released, today), "\n")
		if (got == "") != (c.broken == "") || !strings.Contains(got, c.broken) {
			t.Errorf("%q to %q: got %q, want %q", c.old, c.changed, got, c.broken)
		}
	}
}
