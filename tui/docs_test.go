package tui

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"markspace/ax25/testenv"
)

func TestEveryKeyAndCommandIsInTheManual(t *testing.T) {
	pages, _ := filepath.Glob(filepath.Join(testenv.Root(t), "docs", "*.md"))
	var manual string
	for _, page := range pages {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		manual += string(text)
	}
	atQuietStation(t, func(o *operator) {
		h := o.newHelp()
		var words []string
		for _, group := range h.groups {
			for _, b := range group.keys {
				words = append(words, strings.Replace(b.Help().Key, o.keyPane().Help().Key, "1-9", 1))
			}
		}
		taken := map[string]bool{}
		for _, c := range h.commands {
			for _, name := range append([]string{c.Name}, c.Aliases...) {
				if taken[name] {
					t.Errorf("two commands answer to %q", name)
				}
				taken[name], words = true, append(words, name)
			}
		}
		documented := func(word string) bool {
			return regexp.MustCompile("`" + regexp.QuoteMeta(word) + "[` ]").MatchString(manual)
		}
		for _, word := range words {
			all := true
			for part := range strings.SplitSeq(word, "/") {
				all = all && documented(part)
			}
			if !all && !documented(word) {
				t.Errorf("the manual lacks `%s`", word)
			}
		}
	})
}
