package exports_test

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"path"
	"strings"
	"testing"
)

// An export is one line of the listing.
type export struct {
	line string
	typ  ast.Expr // nil if the declaration spells none
	file *file
}

// A file collects the exports of one Go file.
type file struct {
	*ast.File
	dir     string
	exports []export
}

// exportsOf reads every package that another module could import.
func exportsOf(t *testing.T, root string) (all []export) {
	t.Helper()
	must(t, fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (entry.Name() == "internal" || entry.Name() == "testdata" || entry.Name()[0] == '.'):
			return fs.SkipDir
		case !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		parsed, err := parser.ParseFile(token.NewFileSet(), path.Join(root, name), nil, parser.SkipObjectResolution)
		if err == nil && parsed.Name.Name != "main" {
			f := &file{File: parsed, dir: path.Dir(name)}
			f.scan()
			all = append(all, f.exports...)
		}
		return err
	}))
	return all
}

func (f *file) importPath(name string) string {
	for _, spec := range f.Imports {
		imported := strings.Trim(spec.Path.Value, `"`)
		if (spec.Name == nil && path.Base(imported) == name) || (spec.Name != nil && spec.Name.Name == name) {
			return imported
		}
	}
	return ""
}

func (f *file) add(name, kind string, typ ast.Expr, value string) {
	words := strings.Fields(strings.Join([]string{f.dir + "." + name, kind, spell(typ), value}, " "))
	f.exports = append(f.exports, export{strings.Join(words, " "), typ, f})
}

// spell leaves out the names of parameters, which a caller cannot rely on.
func spell(typ ast.Expr) string {
	if typ == nil {
		return ""
	}
	ast.Inspect(typ, func(node ast.Node) bool {
		if signature, ok := node.(*ast.FuncType); ok {
			signature.Params, signature.Results = unnamed(signature.Params), unnamed(signature.Results)
		}
		return true
	})
	return types.ExprString(typ)
}

func unnamed(fields *ast.FieldList) *ast.FieldList {
	if fields == nil {
		return nil
	}
	bare := new(ast.FieldList)
	for _, field := range fields.List {
		for range max(len(field.Names), 1) {
			bare.List = append(bare.List, &ast.Field{Type: field.Type})
		}
	}
	return bare
}

func (f *file) scan() {
	for _, decl := range f.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			f.addFunc(decl)
		case *ast.GenDecl:
			f.addGroup(decl)
		}
	}
}

func (f *file) addFunc(decl *ast.FuncDecl) {
	switch {
	case !decl.Name.IsExported():
	case decl.Recv == nil:
		f.add(decl.Name.Name, "", decl.Type, "")
	default:
		receiver := spell(decl.Recv.List[0].Type)
		if name := strings.TrimPrefix(receiver, "*"); token.IsExported(name) {
			f.add(name+"."+decl.Name.Name, "("+receiver+")", decl.Type, "")
		}
	}
}

func (f *file) addGroup(decl *ast.GenDecl) {
	var last *ast.ValueSpec // which a bare constant repeats
	for index, spec := range decl.Specs {
		switch spec := spec.(type) {
		case *ast.TypeSpec:
			f.addType(spec)
		case *ast.ValueSpec:
			if spec.Values != nil || decl.Tok == token.VAR {
				last = spec
			}
			for i, name := range spec.Names {
				switch {
				case !name.IsExported():
				case decl.Tok == token.VAR:
					f.add(name.Name, "var", last.Type, "")
				default:
					f.add(name.Name, "const", last.Type, "= "+strings.ReplaceAll(spell(last.Values[i]), "iota", fmt.Sprint(index)))
				}
			}
		}
	}
}

func (f *file) addType(spec *ast.TypeSpec) {
	name := spec.Name.Name
	if !token.IsExported(name) {
		return
	}
	switch typ := spec.Type.(type) {
	case *ast.StructType:
		f.add(name, "type struct", nil, "")
		f.addMembers(name, "field", typ.Fields)
	case *ast.InterfaceType:
		f.add(name, "type interface", nil, "")
		f.addMembers(name, "method", typ.Methods)
	default:
		kind := "type"
		if spec.Assign.IsValid() {
			kind = "type ="
		}
		f.add(name, kind, typ, "")
	}
}

func (f *file) addMembers(owner, kind string, members *ast.FieldList) {
	for _, member := range members.List {
		if member.Names == nil { // even an unexported type may bring exported members
			f.add(owner, "embeds", member.Type, "")
		}
		for _, name := range member.Names {
			if name.IsExported() {
				f.add(owner+"."+name.Name, kind, member.Type, "")
			}
		}
	}
}
