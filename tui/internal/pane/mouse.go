package pane

// Mouse is one thing that the mouse did in a pane.
type Mouse struct {
	X, Y   int // from the top left of the pane's last View; a Drag may lie outside it
	Action MouseAction
}

// MouseAction is what the mouse did.
type MouseAction uint8

// The actions. A Drag follows a Click in the same pane, while the button is held.
const (
	Click MouseAction = iota
	Drag
	WheelUp
	WheelDown
)

// Turn is -1 for the wheel going up, 1 for down, and otherwise 0.
func (m Mouse) Turn() int {
	switch m.Action {
	case WheelUp:
		return -1
	case WheelDown:
		return 1
	default:
		return 0
	}
}

// Pointer is a pane that takes the mouse. Any other gets the wheel as the up and down keys.
type Pointer interface {
	// Point may select and scroll. It must ask nothing of the station.
	Point(Mouse)
}

// Copier is a pane with a selection. Of any other, the text that shows is copied.
type Copier interface {
	// Copy returns the selection as safe text, or "".
	Copy() string
}
