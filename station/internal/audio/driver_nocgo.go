//go:build !cgo

package audio

import "errors"

var errNoCgo = errors.New("this markspace was built without a C compiler (CGO_ENABLED=0), so it has no sound cards: use a file, a pipe or a hardware TNC, or build it again with gcc installed")

type noDriver struct{}

func newDriver() driver { return noDriver{} }

func (noDriver) list(direction) ([]endpoint, error) { return nil, errNoCgo }
func (noDriver) close()                             {}

func (noDriver) open(direction, endpoint, int, client) (hardware, error) {
	return nil, errNoCgo
}
