package station

// aprsService is beacons, messages, the heard list, the digipeater and the IGate.
type aprsService struct{}

// startAPRS runs once the ports are open and s.history is read. radio{s} is the air.Radio.
func (s *Station) startAPRS() error { return nil }

// aprsHear gets every frame heard or sent, in order. It must not block.
func (s *Station) aprsHear(Frame) {}

// aprsTransmitted follows every transmission, of frames, tones or Morse, and comes before the
// Done of what it carried. It must not block. s.sendMorse identifies.
func (s *Station) aprsTransmitted(int) {}

// aprsAdjusted follows every Adjust, which it must not call.
func (s *Station) aprsAdjusted() {}
