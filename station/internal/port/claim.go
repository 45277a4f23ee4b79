package port

import (
	"fmt"

	"markspace/config"
	"markspace/station/internal/ptt"
)

// Claim takes every line that these ports would key, or says who has one, and touches nothing.
// Release them once the ports have started: each then holds its own until its group ends.
func Claim(owner *ptt.Owner, ports ...config.Port) (release func(), _ error) {
	var releases []func()
	release = func() {
		for _, r := range releases {
			r()
		}
	}
	for _, cfg := range ports {
		var lines []config.PTT
		if cfg.Output != "" {
			lines = append(lines, cfg.PTT)
		}
		if line, ok := cfg.Repeater.Line(); ok {
			lines = append(lines, line)
		}
		for _, line := range lines {
			r, err := owner.Claim(line, cfg.Output)
			if err != nil {
				release()
				return nil, fmt.Errorf("PTT %v: %w", line, err)
			}
			releases = append(releases, r)
		}
	}
	return release, nil
}
