package station

import (
	"crypto/rand"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"markspace/station/control"
	"markspace/station/internal/command"
	"markspace/station/internal/session"
	"markspace/station/internal/yapp"
)

// demoFolder keeps the demo's files out of the stored data. It is made when the first one comes.
var demoFolder = filepath.Join(os.TempDir(), "markspace-demo-"+rand.Text()[:8])

func (s *Station) fileCommands() command.Table {
	return command.Table{
		{Name: "yapp", Args: "send FILE|get NAME|accept|cancel", Help: "move a file over the connection", Run: s.yappCommand, Complete: command.FirstWord("send", "get", "accept", "cancel")},
		{Name: "raw", Args: "send FILE|capture FILE|off", Help: "send or keep bytes unchanged", Run: s.rawCommand, Complete: command.FirstWord("send", "capture", "off")},
	}
}

func (s *Station) inbox() session.Inbox {
	settings := s.config.Load().Transfer
	folder := settings.Folder
	switch {
	case folder != "":
		folder = s.besideConfig(folder)
	case s.isDemo:
		folder = demoFolder
	case s.opt.StateDir != "":
		folder = filepath.Join(s.opt.StateDir, "received")
	}
	if whole, err := filepath.Abs(folder); err == nil && folder != "" { // a client has another working folder
		folder = whole
	}
	limits := yapp.Folder{Path: folder, MaxFile: int64(settings.MaxFileKB) << 10, MaxTotal: int64(settings.MaxFolderMB) << 20}
	return session.Inbox{Folder: limits, Unasked: settings.Accept}
}

func (s *Station) yappCommand(c command.Call) (control.Answer, error) {
	open, err := s.console.desk.Find("", c.Session)
	if err != nil {
		return command.Fail(err)
	}
	begun := control.Answer{Session: open.ID(), Topic: control.TopicTransfer}
	verb, name := command.Cut(c.Args)
	switch verb = strings.ToLower(verb); {
	case verb == "send" && c.Path(name) != "":
		return begun, open.AfterScript(func() error { return open.SendYAPP(c.Path(name)) })
	case verb == "get" && name != "":
		return begun, open.AfterScript(func() error { return open.Fetch("YAPP " + name) })
	case verb == "accept" && name == "":
		return begun, open.Accept()
	case verb == "cancel" && name == "":
		return control.Answer{Session: open.ID()}, open.CancelTransfer()
	}
	return command.Fail(errors.New("write yapp send FILE, yapp get NAME, yapp accept or yapp cancel"))
}

func (s *Station) rawCommand(c command.Call) (control.Answer, error) {
	open, err := s.console.desk.Find("", c.Session)
	if err != nil {
		return command.Fail(err)
	}
	done := control.Answer{Session: open.ID()}
	verb, name := command.Cut(c.Args)
	switch verb = strings.ToLower(verb); {
	case verb == "off", verb == "capture" && strings.EqualFold(name, "off"):
		return done, open.StopRawCapture()
	case verb == "send" && c.Path(name) != "":
		return done, open.SendRaw(c.Path(name), name)
	case verb == "capture" && c.Path(name) != "":
		return s.writeTo(c, name, func(path string) (control.Answer, error) { return done, open.CaptureRaw(path, name) })
	}
	return command.Fail(errors.New("write raw send FILE, raw capture FILE or raw off"))
}
