package cli

import (
	"cmp"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"markspace/config"
	"markspace/station"
	"markspace/station/control"
)

// text is the report, without the audio. With no station there is no state.
func (r *bugReport) text(state *control.Update) string {
	sections := []string{describeComputer(), section("Devices", describeDevices())}
	if r.absent != nil {
		sections = append(sections, section("Settings", describeFile(r.target.config)), section("Status", r.absent.Error()))
	} else {
		hello := r.remote.Hello
		state.Status.IGate.Problem = withoutLogin(state.Status.IGate.Problem)
		source := strings.Join(append([]string{cmp.Or(hello.Config, "no file")}, hello.Flags...), " --")
		sections = append(sections,
			section("Settings", describeSettings(source, *cmp.Or(state.Config, &config.Config{}))),
			section("Status", statusText(state.Status)),
			section("Notices", describeNotices(state.Events)))
	}
	return withoutHome(strings.Join(sections, "\n"))
}

func section(title, text string) string {
	lines := []string{"== " + title}
	for line := range strings.Lines(text) {
		lines = append(lines, control.Safe(strings.TrimSuffix(line, "\n")))
	}
	return strings.Join(lines, "\n") + "\n"
}

func describeComputer() string {
	lines := []string{
		time.Now().UTC().Format(time.RFC3339),
		fmt.Sprintf("%s, %s/%s, %d processors", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU()),
		systemVersion(),
	}
	for _, name := range []string{"TERM", "TERM_PROGRAM", "LANG"} {
		if value := os.Getenv(name); value != "" {
			lines = append(lines, name+"="+value)
		}
	}
	return section("markspace "+version(), strings.Join(lines, "\n"))
}

func describeDevices() string {
	devices, err := station.ListDevices()
	if err != nil {
		return deviceList(devices) + err.Error()
	}
	return deviceList(devices)
}

func describeFile(name string) string {
	cfg, path, err := readConfig(name)
	if err != nil {
		return withoutValues(err.Error())
	}
	return describeSettings(path, cfg)
}

func describeSettings(source string, cfg config.Config) string {
	usual := config.Default()
	usual.Ports = slices.Repeat([]config.Port{config.DefaultPort()}, len(cfg.Ports))
	lines := []string{"Those that differ from the defaults, from " + source}
	for _, key := range cfg.Differences(usual) {
		value, _ := cfg.Get(key) // one that has gone is empty
		lines = append(lines, key+" = "+publicValue(key, value))
	}
	return strings.Join(lines, "\n")
}

func describeNotices(events []control.Event) string {
	severities := map[station.Severity]string{station.Warning: "warning", station.Alarm: "alarm"}
	var lines []string
	for _, e := range events {
		if n := e.Notice; n != nil {
			at := n.At.UTC().Format(time.DateTime)
			lines = append(lines, fmt.Sprintf("%s %s %s: %s", at, cmp.Or(severities[n.Severity], "info"), n.Code, publicText(*n)))
		}
	}
	return cmp.Or(strings.Join(lines, "\n"), "none")
}
