//go:build linux

package cli

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"markspace/ax25/testenv"
	"markspace/config"
	"markspace/modem"

	"github.com/spf13/pflag"
)

// manual returns the text of the README and of each page, by path.
func manual(t *testing.T) map[string]string {
	paths, _ := filepath.Glob(filepath.Join(testenv.Root(t), "docs", "*.md"))
	references, _ := filepath.Glob(filepath.Join(testenv.Root(t), "docs", "dev", "*.md"))
	paths = append(paths, references...)
	pages := map[string]string{}
	for _, path := range append(paths, filepath.Join(testenv.Root(t), "README.md")) {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		pages[path] = string(text)
	}
	return pages
}

func TestEveryCommandFlagAndModeIsInTheManual(t *testing.T) {
	var all string
	for _, text := range manual(t) {
		all += text
	}
	need := func(word string) {
		if !regexp.MustCompile(regexp.QuoteMeta(word) + `([^\w-]|$)`).MatchString(all) {
			t.Errorf("the manual lacks %s", word)
		}
	}
	for _, cmd := range newRoot().Commands() {
		need(cmd.CommandPath())
		cmd.Flags().VisitAll(func(f *pflag.Flag) { need("--" + f.Name) })
	}
	for _, name := range modem.ModeNames() {
		need("`" + name + "`")
	}
}

func TestLinksInTheManualLeadSomewhere(t *testing.T) {
	pages := manual(t)
	for path, text := range pages {
		for _, link := range regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`).FindAllStringSubmatch(text, -1) {
			target := filepath.Join(filepath.Dir(path), link[1])
			if link[1] == "" {
				target = path
			}
			var anchors []string
			for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(pages[target], -1) {
				anchors = append(anchors, strings.ReplaceAll(regexp.MustCompile(`[^\w -]`).ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
			}
			if _, err := os.Stat(target); err != nil || link[2] != "" && !slices.Contains(anchors, link[2]) {
				t.Errorf("%s: %s leads nowhere", filepath.Base(path), link[0])
			}
		}
	}
}

func TestTheExampleConfigurationLoads(t *testing.T) {
	cfg, err := config.Load(filepath.Join(testenv.Root(t), "packaging", "config.example.toml"))
	if err != nil || len(cfg.Ports) != 1 || !cfg.Call.IsZero() {
		t.Errorf("got %+v, %v", cfg, err)
	}
}

// shownCommand matches markspace and its arguments in a line of an example.
var shownCommand = regexp.MustCompile(`(?m)^(?:    )?(?:\$ )?(?:[^|\n` + "`" + `]*\| )?markspace((?: +(?:"[^"\n]*"|'[^'\n]*'|[^ \n#|<>]+))*) *(?:[#|<>].*)?$`)

// examples returns the arguments of each command that the manual shows in a block of its own.
func examples(t *testing.T) (commands [][]string) {
	for _, text := range manual(t) {
		fenced := false
		for line := range strings.Lines(text) {
			if strings.HasPrefix(line, "```") {
				fenced = strings.HasPrefix(line, "```sh")
			} else if m := shownCommand.FindStringSubmatch(line); m != nil && (fenced || strings.HasPrefix(line, "    ")) {
				args := regexp.MustCompile(`"[^"]*"|'[^']*'|\S+`).FindAllString(m[1], -1)
				for i := range args {
					args[i] = strings.TrimPrefix(strings.Trim(args[i], `"'`), "~/")
				}
				commands = append(commands, args)
			}
		}
	}
	return commands
}

// TestTheCommandsThatTheManualShows runs those that need only files. The others name radios and
// servers that are not here, so their flags are parsed and their settings validated.
func TestTheCommandsThatTheManualShows(t *testing.T) {
	shown := examples(t)
	if len(shown) < 20 {
		t.Fatalf("found only %d commands in the manual", len(shown))
	}
	for _, args := range shown {
		cmd, rest, err := newRoot().Find(args)
		if err == nil {
			err = cmd.ParseFlags(rest)
		}
		if err == nil {
			err = cmd.ValidateArgs(cmd.Flags().Args())
		}
		switch onFiles := slices.Contains([]string{"decode", "encode", "parse", "log", "import"}, cmd.Name()); {
		case err != nil, cmd.Flags().Changed("follow"): // which needs a station
		case onFiles || cmd.Name() == "check" && cmd.Flags().NArg() > 0:
			err = runOnSamples(t, cmd.Name(), args)
		case cmd.Flags().Lookup("kiss-tcp") != nil:
			err = validateStationFlags(rest)
		}
		if err != nil {
			t.Errorf("markspace %s: %v", strings.Join(args, " "), err)
		}
	}
}

func validateStationFlags(args []string) error {
	set := pflag.NewFlagSet("", pflag.ContinueOnError)
	set.ParseErrorsAllowlist.UnknownFlags = true
	flags := addStationFlags(set)
	if err := set.Parse(args); err != nil {
		return err
	}
	cfg := config.Default()
	cfg.Ports = []config.Port{config.DefaultPort()}
	cfg.Ports[0].Input, cfg.Ports[0].Output = "USB", "USB"
	_, err := flags.apply(cfg)
	return err
}

// runOnSamples runs a command in a folder that has a sample of each file that it names.
func runOnSamples(t *testing.T, command string, args []string) error {
	const packet = "N0CALL>APRS:>hello\n"
	dir := t.TempDir()
	run := func(stdin string, args ...string) error {
		p := newProgram(t, "markspace", args...)
		p.Dir, p.Stdin = dir, strings.NewReader(stdin)
		if err := p.Run(); err != nil {
			return &exec.Error{Name: p.printed(), Err: err}
		}
		return nil
	}
	mode, stdin := modem.DefaultMode, packet
	if i := slices.Index(args, "--mode"); i >= 0 {
		mode = args[i+1]
	}
	if mode == "dtmf" {
		stdin = "5551234\n"
	}
	for i, name := range args {
		var err error
		switch ext := filepath.Ext(name); {
		case i > 0 && args[i-1] == "-o", strings.Contains(name, "/"):
		case ext == ".cu8" || ext == ".cs16" || ext == ".cf32":
			err = os.WriteFile(filepath.Join(dir, name), make([]byte, 48000), 0o600)
		case ext == ".wav" || ext == ".flac":
			if err = run(stdin, "encode", "--mode", mode, "-o", "sample.wav"); err == nil {
				err = os.Rename(filepath.Join(dir, "sample.wav"), filepath.Join(dir, name)) // a file is known by its content
			}
		case ext == ".conf":
			err = os.WriteFile(filepath.Join(dir, name), []byte("ADEVICE plughw:CARD=Device\nMYCALL N0CALL\n"), 0o600)
		case ext == ".txt" || ext == ".log":
			err = os.WriteFile(filepath.Join(dir, name), []byte(stdin), 0o600)
		}
		if err != nil {
			return err
		}
	}
	if command == "decode" {
		stdin = strings.Repeat("\x00", 48000)
	}
	return run(stdin, args...)
}
