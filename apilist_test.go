package main

import (
	"fmt"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"
)

// lister writes an API as sorted lines, each a name and one fact about it. No line depends on where
// a type is defined, or on whether its public name is an alias.
//
// A type goes by a public name or, if it has none, by the path that reaches it: station.Status.Ports[]
// for an element, station.Start(1) for a second parameter, station.Start()0 for a first result.
type lister struct {
	names typeutil.Map // the name of each of the module's types that has one so far
	named []types.Type // those types, in the order of naming
}

// listAPI lists public packages. A type keeps the name that it has in released, whatever other
// names it has gained since.
func listAPI(public []*types.Package, released []string) []string {
	var objects []types.Object
	for _, p := range public {
		for _, name := range p.Scope().Names() {
			if o := p.Scope().Lookup(name); o.Exported() {
				objects = append(objects, o)
			}
		}
	}
	slices.SortFunc(objects, func(a, b types.Object) int { return strings.Compare(publicName(a), publicName(b)) })

	var l lister
	releasedTypes := typeKinds(released)
	l.nameTypes(objects, func(name string) bool { return releasedTypes[name] != "" })
	l.nameTypes(objects, func(string) bool { return true })

	var lines []string
	for _, o := range objects {
		lines = append(lines, l.objectLines(o)...)
	}
	for _, t := range l.named {
		lines = append(lines, l.typeLines(t)...)
	}
	slices.Sort(lines)
	return slices.Compact(lines)
}

// typeKinds maps the name of each type in a listing to "struct", "interface" or its underlying type.
func typeKinds(lines []string) map[string]string {
	kinds := map[string]string{}
	for _, line := range lines {
		name, fact, _ := strings.Cut(line, " ")
		if kind, isType := strings.CutPrefix(fact, "type "); isType {
			kinds[name] = kind
		}
	}
	return kinds
}

func publicName(o types.Object) string { return o.Pkg().Name() + "." + o.Name() }

func inModule(t *types.Named) bool {
	return t.Obj().Pkg() != nil && strings.HasPrefix(t.Obj().Pkg().Path(), module+"/")
}

// nameTypes gives each nameless type the first allowed name: public names come first, then short paths.
func (l *lister) nameTypes(objects []types.Object, allowed func(name string) bool) {
	offer := func(t *types.Named, name string) {
		if inModule(t) && l.names.At(t) == nil && l.names.At(t.Origin()) == nil && allowed(name) {
			l.names.Set(t, name)
			l.named = append(l.named, t)
		}
	}
	for _, o := range objects {
		_, isType := o.(*types.TypeName)
		if t, isNamed := types.Unalias(o.Type()).(*types.Named); isType && isNamed {
			offer(t, publicName(o))
		}
	}
	for _, o := range objects {
		reach(o.Type(), publicName(o), offer)
	}
	for i := 0; i < len(l.named); i++ { // the list grows meanwhile
		t := l.named[i]
		reachInside(t, l.spell(t), offer)
	}
}

// reach visits the named types that t is made of, each with its path.
func reach(t types.Type, path string, visit func(*types.Named, string)) {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		visit(t, path)
		for i := range t.TypeArgs().Len() {
			reach(t.TypeArgs().At(i), fmt.Sprintf("%s[%d]", path, i), visit)
		}
	case *types.Signature:
		for i := range t.Results().Len() {
			reach(t.Results().At(i).Type(), fmt.Sprintf("%s()%d", path, i), visit)
		}
		for i := range t.Params().Len() {
			reach(t.Params().At(i).Type(), fmt.Sprintf("%s(%d)", path, i), visit)
		}
	case *types.Struct, *types.Interface:
		reachInside(t, path, visit)
	case *types.Pointer:
		reach(t.Elem(), path, visit)
	case *types.Map:
		reach(t.Key(), path+"[key]", visit)
		reach(t.Elem(), path+"[]", visit)
	case interface{ Elem() types.Type }:
		reach(t.Elem(), path+"[]", visit)
	}
}

func reachInside(t types.Type, path string, visit func(*types.Named, string)) {
	if memberKind(t) == "" {
		reach(t.Underlying(), path, visit)
	}
	for _, m := range members(t) {
		if m.Exported() {
			reach(m.Type(), path+"."+m.Name(), visit)
		}
	}
}

// memberKind is "struct" or "interface" for a type that its members describe, and otherwise empty.
func memberKind(t types.Type) string {
	switch t.Underlying().(type) {
	case *types.Struct:
		return "struct"
	case *types.Interface:
		return "interface"
	}
	return ""
}

// member is a field or a method, promoted or not.
type member struct {
	types.Object
	kind string
	tag  string
}

// members returns what another package can select on a variable of type t, by name. Of an interface
// it returns the unexported methods too, since they decide who can implement it.
func members(t types.Type) []member {
	var all []member
	if i, isInterface := t.Underlying().(*types.Interface); isInterface {
		for method := range i.Methods() {
			all = append(all, member{Object: method, kind: "method"})
		}
		return all
	}
	ofValue := types.NewMethodSet(t)
	for selection := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		m := member{Object: selection.Obj(), kind: "method"}
		if ofValue.Lookup(m.Pkg(), m.Name()) == nil {
			m.kind = "pointer method"
		}
		all = append(all, m)
	}
	for _, field := range fields(t, "field", map[types.Type]bool{}) {
		selected, _, _ := types.LookupFieldOrMethod(t, true, nil, field.Name())
		if selected == field.Object { // neither hidden nor ambiguous
			all = append(all, field)
		}
	}
	all = slices.DeleteFunc(all, func(m member) bool { return !m.Exported() })
	slices.SortFunc(all, func(a, b member) int { return strings.Compare(a.Name(), b.Name()) })
	return all
}

// fields returns those of a struct and of all that it embeds. A promoted field is told apart because
// a composite literal cannot set it.
func fields(t types.Type, kind string, seen map[types.Type]bool) (all []member) {
	s, isStruct := t.Underlying().(*types.Struct)
	if !isStruct || seen[s] {
		return nil
	}
	seen[s] = true
	for i := range s.NumFields() {
		field := s.Field(i)
		all = append(all, member{field, kind, s.Tag(i)})
		if field.Embedded() {
			embedded := field.Type()
			if pointer, isPointer := types.Unalias(embedded).(*types.Pointer); isPointer {
				embedded = pointer.Elem()
			}
			all = append(all, fields(embedded, "promoted field", seen)...)
		}
	}
	return all
}

func (l *lister) objectLines(o types.Object) []string {
	name, spelt := publicName(o), l.spell(o.Type())
	switch o := o.(type) {
	case *types.Const:
		return []string{fmt.Sprintf("%s const %s = %s", name, spelt, o.Val().ExactString())}
	case *types.Var:
		return []string{name + " var " + spelt}
	case *types.Func:
		return []string{name + " func" + l.signature(o.Signature())}
	}
	if spelt != name { // a second name, or a name for another module's type
		return []string{name + " = " + spelt}
	}
	return nil
}

func (l *lister) typeLines(t types.Type) []string {
	name, kind := l.spell(t), memberKind(t)
	if kind == "" {
		kind = l.spell(t.Underlying())
	}
	lines := []string{name + " type " + kind}
	if named := t.(*types.Named); named.TypeParams().Len() > named.TypeArgs().Len() {
		lines = append(lines, name+" generic "+l.typeParams(named.TypeParams()))
	}
	if types.Comparable(t) {
		lines = append(lines, name+" comparable")
	}
	for _, m := range members(t) {
		lines = append(lines, name+"."+l.member(m))
	}
	return lines
}

func (l *lister) member(m member) string {
	if !m.Exported() {
		return "(unexported) method"
	}
	if method, isMethod := m.Object.(*types.Func); isMethod {
		return m.Name() + " " + m.kind + l.signature(method.Signature())
	}
	text := m.Name() + " " + m.kind + " " + l.spell(m.Type())
	if m.tag != "" {
		text += " `" + m.tag + "`"
	}
	return text
}

// spell writes a type as Go does, but with the listing's names and no parameter's.
func (l *lister) spell(t types.Type) string {
	if name, known := l.names.At(t).(string); known {
		return name
	}
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		name, known := l.names.At(t.Origin()).(string)
		if !known {
			name, _, _ = strings.Cut(t.Origin().String(), "[") // another module's, with its whole path
		}
		if t.TypeArgs().Len() > 0 {
			name += "[" + joinEach(slices.Collect(t.TypeArgs().Types()), l.spell) + "]"
		}
		return name
	case *types.Pointer:
		return "*" + l.spell(t.Elem())
	case *types.Slice:
		return "[]" + l.spell(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), l.spell(t.Elem()))
	case *types.Map:
		return "map[" + l.spell(t.Key()) + "]" + l.spell(t.Elem())
	case *types.Chan:
		arrows := map[types.ChanDir]string{types.SendRecv: "chan ", types.SendOnly: "chan<- ", types.RecvOnly: "<-chan "}
		return arrows[t.Dir()] + l.spell(t.Elem())
	case *types.Signature:
		return "func" + l.signature(t)
	case *types.Struct, *types.Interface:
		return memberKind(t) + "{" + joinEach(members(t), l.member) + "}"
	case *types.Basic:
		return types.Typ[t.Kind()].Name() // byte is uint8
	default:
		return t.String()
	}
}

func (l *lister) signature(s *types.Signature) string {
	spellVar := func(v *types.Var) string { return l.spell(v.Type()) }
	params := joinEach(slices.Collect(s.Params().Variables()), spellVar)
	if s.Variadic() {
		params += "..."
	}
	text := l.typeParams(s.TypeParams()) + "(" + params + ")"
	results := joinEach(slices.Collect(s.Results().Variables()), spellVar)
	if s.Results().Len() > 1 {
		results = "(" + results + ")"
	}
	return strings.TrimSpace(text + " " + results)
}

func (l *lister) typeParams(list *types.TypeParamList) string {
	if list.Len() == 0 {
		return ""
	}
	return "[" + joinEach(slices.Collect(list.TypeParams()), func(p *types.TypeParam) string {
		return p.String() + " " + types.TypeString(p.Constraint(), (*types.Package).Name)
	}) + "]"
}

func joinEach[T any](items []T, text func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = text(item)
	}
	return strings.Join(texts, ", ")
}
