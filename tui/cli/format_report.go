package cli

import (
	"errors"
	"slices"
	"strings"
)

// reportFormat is the --format of a command that gives text for people, or JSON.
type reportFormat uint8

const (
	reportText reportFormat = iota
	reportJSON
)

var reportFormatNames = []string{"text", "json"}

func (f reportFormat) String() string { return reportFormatNames[f] }
func (reportFormat) Type() string     { return "FORMAT" }

func (f *reportFormat) Set(name string) error {
	i := slices.Index(reportFormatNames, strings.ToLower(name))
	if i < 0 {
		return errors.New("use text or json")
	}
	*f = reportFormat(i)
	return nil
}
