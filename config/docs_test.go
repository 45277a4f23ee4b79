package config

import (
	"reflect"
	"regexp"
	"strings"
	"testing"

	"markspace/config/internal/tomldoc"
)

const manual = "../docs/configuration.md"

// documented returns the default that the manual's tables give for each key.
func documented(t *testing.T) map[string]string {
	row, table := regexp.MustCompile("^\\| `(\\w+)` \\| (?:`([^`]*)` )?\\|"), ""
	defaults := map[string]string{}
	for line := range strings.Lines(textOf(t, manual)) {
		if name, isTable := strings.CutPrefix(line, "### ["); isTable {
			table = strings.Trim(name, "[]\r\n")
		} else if cells := row.FindStringSubmatch(line); cells != nil {
			defaults[tomldoc.Join(table, cells[1])] = cells[2]
		}
	}
	return defaults
}

func defaultOf(key string) string {
	v := reflect.ValueOf(Default())
	for name := range strings.SplitSeq(key, ".") {
		if isTableList(v.Type()) {
			v = newElement(v.Type().Elem())
		}
		for _, f := range fieldsOf(v.Type()) {
			if f.name == name {
				v = v.FieldByIndex(f.index)
			}
		}
	}
	return literal(v)
}

func TestTheManualHasEveryKeyWithItsDefault(t *testing.T) {
	inManual := documented(t)
	for key, typ := range allKeys() {
		got, found := inManual[key]
		if want := defaultOf(key); !isTable(typ) && !isTableList(typ) && (!found || got != want) {
			t.Errorf("%s needs a row under [%s] that starts | `%s` | `%s` |", manual, strings.TrimSuffix(key, "."+lastPart(key)), lastPart(key), want)
		}
		delete(inManual, key)
	}
	for key := range inManual {
		t.Errorf("%s has %s, which is no key", manual, key)
	}
}

func TestTheManualsExampleLoads(t *testing.T) {
	example := regexp.MustCompile("(?s)```toml(.*?)```").FindStringSubmatch(textOf(t, manual))
	if c := mustLoad(t, fileWith(t, example[1])); !c.APRS.Beacon.Enabled {
		t.Errorf("got %+v", c)
	}
}
