package audiofile

import "fmt"

const withFFmpeg = "convert it with: ffmpeg -i FILE out.wav"

func unreadable(what, cure string) error {
	return fmt.Errorf("this is %s, which markspace does not read: %s", what, cure)
}
