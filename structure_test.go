package main

import (
	"fmt"
	"go/types"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"golang.org/x/tools/go/packages"
)

const module = "markspace"

var loadModule = sync.OnceValues(func() ([]*packages.Package, error) {
	return packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedImports | packages.NeedTypes | packages.NeedSyntax}, "./...")
})

func modulePackages(t *testing.T) []*packages.Package {
	all, err := loadModule()
	if err != nil || packages.PrintErrors(all) > 0 || len(all) == 0 {
		t.Fatal("cannot load the module: ", err)
	}
	return all
}

// layer returns a package's place in the import order, or -1 outside it.
func layer(path string) int {
	top, _, _ := strings.Cut(strings.TrimPrefix(path+"/", module+"/"), "/")
	return slices.Index([]string{"", "tui", "station", "config", "modem", "ax25"}, top)
}

func forTestsOnly(path string) bool {
	return strings.HasSuffix(path, "test") || strings.HasSuffix(path, "/testenv") || strings.HasSuffix(path, "/fakecard")
}

func TestEachLayerImportsOnlyThoseAfterIt(t *testing.T) {
	for _, p := range modulePackages(t) {
		if layer(p.PkgPath) < 0 {
			t.Errorf("%s is not in one of the top-level packages", p.PkgPath)
		}
		for path := range p.Imports {
			doesIO := slices.Contains([]string{"os", "net", "os/exec", "syscall", "C"}, path)
			switch {
			case forTestsOnly(p.PkgPath):
			case forTestsOnly(path) && strings.HasPrefix(path, module):
				t.Errorf("%s imports %s, which is for tests", p.PkgPath, path)
			case strings.HasPrefix(path, module) && layer(path) < layer(p.PkgPath):
				t.Errorf("%s imports %s, which comes before it", p.PkgPath, path)
			case doesIO && layer(p.PkgPath) >= layer(module+"/modem"):
				t.Errorf("%s imports %s, but must do no I/O", p.PkgPath, path)
			case strings.Contains(path, "charmbracelet") && layer(p.PkgPath) != layer(module+"/tui"):
				t.Errorf("%s imports %s, but knows nothing of terminals", p.PkgPath, path)
			}
		}
	}
}

func TestEachPackageSaysWhatItIsForAndMayImport(t *testing.T) {
	for _, p := range modulePackages(t) {
		var comment string
		for _, file := range p.Syntax {
			comment += file.Doc.Text()
		}
		if p.Name != "main" && (!strings.HasPrefix(comment, "Package "+p.Name+" ") || !strings.Contains(comment, "import")) {
			t.Errorf("%s has the comment %q", p.PkgPath, comment)
		}
	}
}

// apiListing is every exported name, with the members of each type that one of them reaches,
// since an alias or a field makes an internal type's members part of the promise too.
type apiListing struct {
	lines []string
	seen  map[*types.Named]bool
}

func (a *apiListing) add(format string, args ...any) {
	a.lines = append(a.lines, fmt.Sprintf(format, args...))
}

func shortName(p *types.Package) string { return p.Name() }

func (a *apiListing) object(o types.Object) {
	name, kind := o.Pkg().Name()+"."+o.Name(), types.TypeString(o.Type(), shortName)
	switch o := o.(type) {
	case *types.Const:
		a.add("%s const %s = %s", name, kind, o.Val().ExactString())
	case *types.TypeName:
		if o.IsAlias() {
			a.add("%s = %s", name, types.TypeString(types.Unalias(o.Type()), shortName))
		}
	default:
		a.add("%s %s", name, kind)
	}
	a.reach(o.Type())
}

func (a *apiListing) reach(t types.Type) {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		a.named(t)
	case *types.Signature:
		for _, v := range slices.AppendSeq(slices.Collect(t.Params().Variables()), t.Results().Variables()) {
			a.reach(v.Type())
		}
	case interface{ Elem() types.Type }:
		a.reach(t.Elem())
	}
}

func (a *apiListing) named(t *types.Named) {
	for arg := range t.TypeArgs().Types() {
		a.reach(arg)
	}
	if a.seen[t] || t.Obj().Pkg() == nil || !strings.HasPrefix(t.Obj().Pkg().Path(), module) {
		return
	}
	a.seen[t] = true
	name := types.TypeString(t, shortName)
	var members []types.Object
	if s, ok := t.Underlying().(*types.Struct); ok {
		a.add("%s struct", name)
		for field := range s.Fields() {
			members = append(members, field)
		}
	} else {
		a.add("%s %s", name, types.TypeString(t.Underlying(), shortName))
		a.reach(t.Underlying())
	}
	for method := range t.Methods() {
		members = append(members, method)
	}
	for _, m := range members {
		if m.Exported() {
			a.add("%s.%s %s", name, m.Name(), types.TypeString(m.Type(), shortName))
			a.reach(m.Type())
		}
	}
}

// TestTheExportedAPIIsAsListed holds the promise that released API keeps working. Add new lines
// with MARKSPACE_UPDATE=1; a line that has been released never goes.
func TestTheExportedAPIIsAsListed(t *testing.T) {
	const file = "testdata/api.txt"
	api := apiListing{seen: map[*types.Named]bool{}}
	for _, p := range modulePackages(t) {
		if p.Name == "main" || strings.Contains(p.PkgPath, "/internal") || forTestsOnly(p.PkgPath) {
			continue
		}
		for _, name := range p.Types.Scope().Names() {
			if o := p.Types.Scope().Lookup(name); o.Exported() {
				api.object(o)
			}
		}
	}
	slices.Sort(api.lines)
	if os.Getenv("MARKSPACE_UPDATE") == "1" {
		if err := os.WriteFile(file, []byte(strings.Join(api.lines, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	listed := strings.Split(strings.TrimSpace(string(text)), "\n")
	for _, line := range listed {
		if !slices.Contains(api.lines, line) {
			t.Errorf("gone or changed: %s", line)
		}
	}
	for _, line := range api.lines {
		if !slices.Contains(listed, line) {
			t.Errorf("not listed: %s", line)
		}
	}
}
