package mailbox

import (
	"bytes"
	"io"
	"io/fs"
	"os"
	"strings"

	"markspace/station/internal/session"
	"markspace/station/internal/yapp"
)

const (
	maxFileLen     = 1 << 20 // over two hours at 1200 baud
	maxFilesListed = 100
)

// offered returns the plain files at the top of the folder. It follows no link, and a caller's text
// is only ever compared with these names.
func (v *visit) offered() (files []fs.FileInfo) {
	entries, _ := os.ReadDir(v.filesFolder(v.limits())) // with no folder there are none
	for _, entry := range entries {
		info, err := entry.Info()
		if err == nil && info.Mode().IsRegular() && info.Size() <= maxFileLen && !strings.HasPrefix(info.Name(), ".") {
			files = append(files, info)
		}
	}
	return files
}

func (v *visit) listFiles() error {
	files := v.offered()
	if len(files) == 0 {
		v.say("No files.")
	}
	for _, file := range files[:min(len(files), maxFilesListed)] {
		v.say("%7d %s", file.Size(), tame([]byte(file.Name())))
	}
	return nil
}

// fetch returns an offered file, whose name may be in any letter case.
func (v *visit) fetch(name string) ([]byte, fs.FileInfo, error) {
	for _, file := range v.offered() {
		if !strings.EqualFold(file.Name(), name) {
			continue
		}
		open, err := os.OpenInRoot(v.filesFolder(v.limits()), file.Name())
		if err != nil {
			return nil, nil, refusal{errDisk{err}}
		}
		defer open.Close()
		content, err := io.ReadAll(io.LimitReader(open, maxFileLen))
		if err != nil {
			return nil, nil, refusal{errDisk{err}}
		}
		return content, file, nil
	}
	return nil, nil, refusef("there is no such file. W lists them")
}

func (v *visit) sendText(name string) error {
	content, _, err := v.fetch(name)
	if err != nil {
		return err
	}
	if bytes.IndexByte(content, 0) >= 0 {
		return refusef("that file is not text. YAPP and its name sends it")
	}
	text, _ := io.ReadAll(session.WithLineEnds(bytes.NewReader(content), '\n')) // memory does not fail
	v.say("%s", bytes.TrimSuffix(bytes.TrimPrefix(text, []byte("\xEF\xBB\xBF")), []byte("\n")))
	return nil
}

func (v *visit) sendYAPP(name string) error {
	content, file, err := v.fetch(name)
	if err != nil {
		return err
	}
	transfer := yapp.Transfer{Link: v.link}
	if transfer.Send(v.ctx, file.Name(), file.ModTime(), content) != nil { // the reason is worded for our own operator
		return refusef("the file was not sent. It needs a terminal that receives YAPP, and accepts it")
	}
	return nil
}
