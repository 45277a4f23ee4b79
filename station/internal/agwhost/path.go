package agwhost

import (
	"errors"
	"slices"
	"strings"

	"markspace/ax25"
)

// splitPath returns the digipeaters at the start of a ConnectVia or UnprotoVia frame's data, and
// what follows them. They are a count, and then a field of fixed length for each.
func splitPath(data []byte) (path ax25.Path, rest []byte, err error) {
	const fieldLen = 10
	if len(data) == 0 || len(data) < 1+fieldLen*int(data[0]) {
		return nil, nil, errors.New("the frame ends inside its list of digipeaters")
	}
	end := 1 + fieldLen*int(data[0])
	var calls []string
	for field := range slices.Chunk(data[1:end], fieldLen) {
		call, _, _ := strings.Cut(string(field), "\x00") // clients leave rubbish after the NUL
		calls = append(calls, call)
	}
	path, err = ax25.ParsePath(strings.Join(calls, ","))
	return path, data[end:], err
}
