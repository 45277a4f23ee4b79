package config

import (
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"markspace/config/internal/tomldoc"
)

const manual = "../docs/configuration.md"

type manualRow struct{ defaultValue, meaning string }

// documented returns the row that the manual's tables have for each key.
func documented(t *testing.T) map[string]manualRow {
	row, table := regexp.MustCompile("^\\| `(\\w+)` \\| (?:`([^`]*)` )?\\| (.*) \\|"), ""
	rows := map[string]manualRow{}
	for line := range strings.Lines(textOf(t, manual)) {
		if name, isTable := strings.CutPrefix(line, "### ["); isTable {
			table = strings.Trim(name, "[]\r\n")
		} else if cells := row.FindStringSubmatch(line); cells != nil {
			rows[tomldoc.Join(table, cells[1])] = manualRow{cells[2], cells[3]}
		}
	}
	return rows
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
		if want := defaultOf(key); !isTable(typ) && !isTableList(typ) && (!found || got.defaultValue != want) {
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

// The screen shows the manual's own words for each key. MARKSPACE_UPDATE=1 copies them.
func TestTheMeaningsAreTheManuals(t *testing.T) {
	link, inManual := regexp.MustCompile(`\[([^\]]+)\]\([^)]+\)`), documented(t)
	var want strings.Builder
	for key := range allKeys() {
		if row, found := inManual[key]; found {
			want.WriteString(key + "\t" + strings.ReplaceAll(link.ReplaceAllString(row.meaning, "$1"), "`", "") + "\n")
		}
	}
	if os.Getenv("MARKSPACE_UPDATE") == "1" {
		if err := os.WriteFile("meanings.tsv", []byte(want.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if meaningTable != want.String() || Meaning("port.2.txdelay_ms") == "" {
		t.Errorf("meanings.tsv is not as %s has it: run this test with MARKSPACE_UPDATE=1", manual)
	}
}
