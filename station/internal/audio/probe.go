package audio

import "os"

// Probe says why an input or an output cannot be found, and opens neither. Either name may be empty.
func (s *System) Probe(input, output string) error {
	if input != "" && KindOf(input) == File {
		if _, err := os.Stat(input); err != nil {
			return err
		}
	}
	for _, r := range []request{{capture, input}, {playback, output}} {
		if r.name == "" || KindOf(r.name) != Card {
			continue
		}
		err := s.cards.call(func() error {
			_, err := s.cards.resolve(r)
			return err
		}, nil)
		if err != nil {
			return err
		}
	}
	return nil
}
