package config

import (
	_ "embed"
	"strings"
	"sync"

	"markspace/config/internal/tomldoc"
)

// meaningTable has a key, a tab and its meaning on each line. A test writes it from the manual.
//
//go:embed meanings.tsv
var meaningTable string

var meanings = sync.OnceValue(func() map[string]string {
	byKey := map[string]string{}
	for row := range strings.Lines(meaningTable) {
		key, meaning, _ := strings.Cut(strings.TrimSpace(row), "\t")
		byKey[key] = meaning
	}
	return byKey
})

// Meaning says in a few words what a setting is for. The key is one of those that Keys returns.
func Meaning(key string) string { return meanings()[tomldoc.Header(key)] }
