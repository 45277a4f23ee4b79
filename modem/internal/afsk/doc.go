// Package afsk holds the audio frequency-shift modes: Bell 202 at 1200 baud, and 300 baud for HF.
// Of this module it imports only ax25, phy, dsp, framing, hdlc and plausible.
//
// docs/receiver-afsk.md explains the receiver. Its parts, in the order that audio meets them:
//
//	front.go                    any sample rate to 8 real samples a bit
//	scout.go, lanes.go          a small detector at every bit timing, which always runs
//	carrier.go, watch.go        where a signal starts and ends, and where a frame seems to end
//	decode.go, burst.go         passes over the stored signal, until a frame is found or hope is lost:
//	  clock.go                    where the bits start
//	  trellis.go, branches.go     which tones they are, and how surely
//	  track.go, model.go          the sender's pitches, phase and waveforms, from those tones
//	  noise.go                    the noise's colour and tails, from what is left
//	deliver.go, repair.go       frames from the tones, or from the paths that narrowly lost
//
// classic.go is a separate and much simpler receiver.
//
// # Units
//
// Behind the front end, time is in bits or in samples of an eighth of a bit, and a frequency, or
// pitch, is in cycles a bit. So one receiver serves both baud rates. Tone 0 is the lower one, which
// is line level 1. Likelihoods are natural logarithms, in nats: a path that costs c nats more than
// another is exp(-c) times as likely. A rate is the share of the way that a running mean moves in one bit.
package afsk
