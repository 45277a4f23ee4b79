package port

import (
	"fmt"

	"markspace/config"
	"markspace/station/internal/ptt"
)

// Claim takes every PTT line that these ports would key, or says who has one, and touches nothing.
// Release them once the ports have started: each then holds its own until its group ends.
func Claim(owner *ptt.Owner, ports ...config.Port) (release func(), _ error) {
	var releases []func()
	release = func() {
		for _, r := range releases {
			r()
		}
	}
	for _, cfg := range ports {
		var keyers []config.PTT
		if cfg.Output != "" {
			keyers = append(keyers, cfg.PTT)
		}
		if remote, ok := cfg.Repeater.Line(); ok {
			keyers = append(keyers, remote)
		}
		for _, keyer := range keyers {
			r, err := owner.Claim(keyer, cfg.Output)
			if err != nil {
				release()
				return nil, fmt.Errorf("PTT %v: %w", keyer, err)
			}
			releases = append(releases, r)
		}
	}
	return release, nil
}
