package clients

import (
	"slices"
	"sync/atomic"
)

// Numbering is what clients call the station's ports. Until it is set, they count them from 0.
// It is safe for concurrent use.
type Numbering struct{ numbers atomic.Pointer[[]int] }

// Renumber gives each port's number for clients, in the order of the ports.
func (n *Numbering) Renumber(numbers []int) { n.numbers.Store(&numbers) }

// ClientPort returns the clients' number for a port, counted from 1.
func (n *Numbering) ClientPort(port int) uint8 {
	if numbers := n.numbers.Load(); numbers != nil && port >= 1 && port <= len(*numbers) {
		return uint8((*numbers)[port-1])
	}
	return uint8(port - 1)
}

// StationPort is the inverse of ClientPort. It returns 0 for a number that no port has.
func (n *Numbering) StationPort(number uint8) int {
	if numbers := n.numbers.Load(); numbers != nil {
		return slices.Index(*numbers, int(number)) + 1
	}
	return int(number) + 1
}
