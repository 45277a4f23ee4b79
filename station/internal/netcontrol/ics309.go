package netcontrol

import (
	_ "embed"
	"encoding/csv"
	"errors"
	"fmt"
	"html"
	"io"
	"path/filepath"
	"strings"
	"time"

	"markspace/station/internal/heard"
)

// Form is a communications log, as form ICS 309 has it.
type Form struct {
	Incident    string
	Net         string
	Operator    string
	From, Until time.Time
	Entries     []Entry // with From and To as they are to be shown
}

//go:embed ics309.html
var page string

// Write makes a new file, in the format that its extension names.
func (f Form) Write(path string) error {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".csv":
		return heard.WriteNew(path, f.writeCSV)
	case ".html", ".htm":
		return heard.WriteNew(path, f.writePage)
	}
	return errors.New("give a file name that ends in .csv, or in .html for a page to print")
}

func (f Form) writeCSV(w io.Writer) error {
	rows := [][]string{{"time", "from", "to", "message"}}
	for _, e := range f.Entries {
		rows = append(rows, []string{e.At.UTC().Format(time.RFC3339), heard.Cell(e.From), heard.Cell(e.To), heard.Cell(e.Text)})
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func (f Form) writePage(w io.Writer) error {
	when := func(t time.Time) string { return t.UTC().Format("2006-01-02 15:04") }
	var rows strings.Builder
	for _, e := range f.Entries {
		fmt.Fprintf(&rows, "<tr><td>%s</td><td>%s</td><td>%s</td><td>%s</td></tr>\n",
			when(e.At), html.EscapeString(e.From), html.EscapeString(e.To), html.EscapeString(e.Text))
	}
	_, err := strings.NewReplacer(
		"{incident}", html.EscapeString(f.Incident), "{net}", html.EscapeString(f.Net), "{operator}", html.EscapeString(f.Operator),
		"{from}", when(f.From), "{until}", when(f.Until), "{rows}", rows.String(),
	).WriteString(w, page)
	return err
}
