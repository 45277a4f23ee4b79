package advice

import "markspace/modem"

// Hearing says what kind of input a receiver has found that it has, and what a better one would gain.
// It is empty where that is not known, or makes no difference. The figures are in docs/dev/performance.md.
func Hearing(s modem.Status) string {
	switch s.Source {
	case modem.SourceFiltered:
		return "Speaker audio: the radio's data socket would hear packets 6 dB weaker."
	case modem.SourceFlat:
		return "Data socket audio: weak packets are decoded on the FM carrier."
	}
	return ""
}
