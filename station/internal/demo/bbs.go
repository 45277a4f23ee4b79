package demo

import (
	"bufio"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"
)

// Limits on one visit, whose messages go with it.
const (
	bbsLineLen  = 1024
	bbsMessages = 30
	bbsLines    = 50
)

const bbsHelp = `L       list the messages
R n     read message n
S call  send a message
W       list the files
A       an ANSI picture
H       this help
B       bye
`

type bbsMessage struct{ from, to, subject, text string }

// bbs is one caller's visit.
type bbs struct {
	in       *bufio.Scanner
	out      *bufio.Writer
	conn     net.Conn
	caller   string
	messages []bbsMessage
}

// serveBBS is a small mailbox. It returns, and closes conn, when the caller leaves.
func serveBBS(conn net.Conn) {
	defer conn.Close()
	b := bbs{in: bufio.NewScanner(conn), out: bufio.NewWriter(conn), conn: conn, caller: conn.RemoteAddr().String()}
	defer b.out.Flush()
	b.in.Buffer(nil, bbsLineLen)
	b.in.Split(splitTypedLines())
	b.messages = []bbsMessage{
		{"N0SYS", "ALL", "Welcome", "This mailbox is a simulation, but every byte\nof it has crossed the real modem and link.\n"},
		{"N0AAA", "ALL", "Net on Tuesday", "The packet net meets at 20:00, via N0DIG.\nNew stations are welcome.\n"},
		{"N0BBB", b.caller, "Good signal", "I heard you from the hilltop at 5 W.\nIt was 3 °C up there. 73!\n"},
	}
	b.say("Hello %s, this is %v. There are %d messages, 1 for you.\n", b.caller, conn.LocalAddr(), len(b.messages))
	b.say("%sL lists them, A draws a picture, H is help, B is bye.%s\n", cyan, plain)
	for {
		line, ok := b.ask("BBS> ")
		if !ok || !b.obey(line) {
			return
		}
	}
}

// splitTypedLines ends a line at once at CR, LF or both, without waiting to see which.
func splitTypedLines() bufio.SplitFunc {
	afterCR := false
	return func(data []byte, _ bool) (advance int, line []byte, err error) {
		start := 0
		if afterCR && len(data) > 0 && data[0] == '\n' {
			start = 1
		}
		n := slices.IndexFunc(data[start:], func(b byte) bool { return b == '\r' || b == '\n' })
		if n < 0 {
			return 0, nil, nil
		}
		afterCR = data[start+n] == '\r'
		return start + n + 1, data[start : start+n], nil
	}
}

func (b *bbs) say(format string, args ...any) {
	_, _ = b.out.WriteString(strings.ReplaceAll(fmt.Sprintf(format, args...), "\n", "\r")) // the next Flush fails too
}

func (b *bbs) ask(prompt string) (line string, ok bool) {
	b.say("%s", prompt)
	if b.out.Flush() != nil || !b.in.Scan() {
		return "", false
	}
	return strings.TrimSpace(b.in.Text()), true
}

// obey reports whether the caller is staying.
func (b *bbs) obey(line string) bool {
	verb, argument, _ := strings.Cut(strings.ToUpper(line), " ")
	switch argument = strings.TrimSpace(argument); verb {
	case "":
	case "H", "HELP", "?":
		b.say(bbsHelp)
	case "L", "LIST":
		b.say(" #  From      To        Subject\n")
		for i, m := range b.messages {
			b.say("%2d  %-9s %-9s %s\n", i+1, m.from, m.to, m.subject)
		}
	case "A", "ANSI":
		b.drawPicture()
	case "R", "READ":
		b.read(argument)
	case "S", "SP", "SEND":
		return b.compose(argument)
	case "W", "FILES":
		b.listFiles()
	case "Y", "YAPP":
		b.sendFile(argument)
	case "B", "BYE", "Q", "QUIT":
		b.say("73, %s.\n", b.caller)
		return false
	default:
		b.say("I do not know that one. H is help.\n")
	}
	return true
}

func (b *bbs) read(number string) {
	n, err := strconv.Atoi(number)
	if err != nil || n < 1 || n > len(b.messages) {
		b.say("Give a number from 1 to %d, as in R 1.\n", len(b.messages))
		return
	}
	m := b.messages[n-1]
	b.say("From: %s\nTo: %s\nSubject: %s\n\n%s", m.from, m.to, m.subject, m.text)
}

func (b *bbs) compose(to string) (staying bool) {
	switch {
	case to == "":
		b.say("Say who it is for, as in S N0AAA.\n")
		return true
	case len(b.messages) == bbsMessages:
		b.say("The mailbox is full.\n")
		return true
	}
	m := bbsMessage{from: b.caller, to: to}
	if m.subject, staying = b.ask("Subject: "); !staying {
		return false
	}
	b.say("Type the message, and end it with /EX on a line of its own.\n")
	for range bbsLines {
		line, ok := b.ask("")
		if !ok {
			return false
		}
		if strings.EqualFold(line, "/EX") || line == "\x1a" {
			break
		}
		m.text += line + "\n"
	}
	b.messages = append(b.messages, m)
	b.say("Stored as message %d, until you leave.\n", len(b.messages))
	return true
}
