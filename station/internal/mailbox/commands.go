package mailbox

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"markspace/station/internal/air"
)

const (
	pageLen = 20 // messages in a list, and stations in J

	help = `S CALL   send mail; S SYSOP to the operator; S ALL or SB TOPIC a bulletin
L [N]    list the latest messages, or those from N down
LM, LB   list your mail; list bulletins
R N, RM  read a message; read your new mail
K N, KM  kill a message that is from or to you; kill the mail that you have read
J        stations heard here
W        files to fetch; D NAME sends one as text, and YAPP NAME by YAPP
B        leave`
)

// joinedNumber finds a command such as R12.
var joinedNumber = regexp.MustCompile(`^\s*([KLR])(\d)`)

func (v *visit) obey(line string) error {
	words := strings.Fields(joinedNumber.ReplaceAllString(strings.ToUpper(strings.ReplaceAll(line, ",", " ")), "$1 $2"))
	if len(words) == 0 {
		return refusef("give a command, or H for help")
	}
	mine := func(h Header) bool { return !h.Bulletin && h.To == v.caller.Call }
	switch args := words[1:]; words[0] {
	case "S", "SP", "SB", "SEND":
		return v.takeMail(words[0], strings.Join(args, " "))
	case "L", "LIST":
		return v.list("L", args, v.sees)
	case "LM":
		return v.list("LM", args, mine)
	case "LB":
		return v.list("LB", args, func(h Header) bool { return h.Bulletin })
	case "R", "READ":
		return v.forEach(args, v.read)
	case "RM":
		return v.forAll(func(h Header) bool { return mine(h) && h.Unread }, v.read)
	case "K", "KILL":
		return v.forEach(args, v.kill)
	case "KM":
		return v.forAll(func(h Header) bool { return mine(h) && !h.Unread }, v.kill)
	case "J", "JHEARD", "MH":
		v.listHeard()
	case "W", "FILES":
		return v.listFiles()
	case "D":
		return v.sendText(argumentOf(line))
	case "YAPP", "Y", "YD":
		return v.sendYAPP(argumentOf(line))
	case "H", "HELP", "?":
		v.say(help)
	case "B", "BYE", "Q", "QUIT":
		v.say("Goodbye.")
		return errLeft
	default:
		return refusef("that is no command. H lists them")
	}
	return nil
}

func argumentOf(line string) string {
	_, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
	return strings.TrimSpace(rest)
}

func (v *visit) sees(h Header) bool { return h.Bulletin || h.concerns(v.caller.Call) }

func (v *visit) list(command string, args []string, wanted Sight) (err error) {
	from := math.MaxInt
	if len(args) > 0 {
		if from, err = strconv.Atoi(args[0]); err != nil {
			return refusef("give a message's number after %s, or nothing", command)
		}
	}
	headers := v.store.List(from, pageLen+1, wanted)
	if len(headers) == 0 {
		v.say("No messages.")
		return nil
	}
	v.say(Heading)
	for _, h := range headers[:min(len(headers), pageLen)] {
		v.say("%s", h.Summary())
	}
	if len(headers) > pageLen {
		v.say("%s %d lists more.", command, headers[pageLen].Number)
	}
	return nil
}

func (v *visit) forEach(numbers []string, do func(number int) error) error {
	if len(numbers) == 0 {
		return refusef("give a message's number, which L shows")
	}
	for _, word := range numbers {
		number, err := strconv.Atoi(strings.Trim(word, "#"))
		if err != nil {
			return refusef("give a message's number, which L shows")
		}
		if err := do(number); err != nil {
			return err
		}
	}
	return nil
}

// forAll goes through the latest page of messages, the oldest of them first.
func (v *visit) forAll(wanted Sight, do func(number int) error) error {
	headers := v.store.List(math.MaxInt, pageLen+1, wanted)
	if len(headers) == 0 {
		v.say("No messages.")
	}
	for i := min(len(headers), pageLen) - 1; i >= 0; i-- {
		if err := do(headers[i].Number); err != nil {
			return err
		}
	}
	if len(headers) > pageLen {
		v.say("There are older ones too: give the command again.")
	}
	return nil
}

// read counts a message as read only once the caller has all of it.
func (v *visit) read(number int) error {
	m, err := v.store.Read(number, v.sees)
	if err != nil {
		return refusal{err}
	}
	v.say("%s", strings.TrimSuffix(m.String(), "\n"))
	if err := v.deliver(); err != nil {
		return err
	}
	v.store.MarkRead(number, v.caller.Call)
	return nil
}

func (v *visit) kill(number int) error {
	if err := v.store.Kill(number, func(h Header) bool { return h.concerns(v.caller.Call) }); err != nil {
		return refusal{err}
	}
	v.say("Message %d is killed.", number)
	return nil
}

func (v *visit) takeMail(command, to string) error {
	if to == "SYSOP" { // which has no digit, but is not for everyone
		cfg := v.env.Settings()
		to = cmp.Or(cfg.Call, cfg.MailboxCall()).Call
	}
	m, err := Address(v.caller, to)
	if err == nil {
		err = v.store.Room(m.From, v.limits())
	}
	if err != nil {
		return refusal{err}
	}
	if command != "S" && command != "SEND" {
		m.Bulletin = command == "SB"
	}
	if m.Bulletin {
		v.say("This is a bulletin, which anyone can read.")
	}
	v.say("Subject:")
	subject, ended, err := v.readLine(maxSubject)
	if err != nil {
		return err
	}
	if ended || isEnd(subject) {
		return refusef("nothing was saved")
	}
	v.say("Text. End it with /EX on a line of its own, or Ctrl+Z:")
	m.Subject = string(bytes.TrimSpace(subject))
	if m.Text, err = v.readText(v.limits().MaxMessageKB << 10); err != nil {
		return err
	}
	number, err := v.store.Save(m, v.limits())
	if err != nil {
		return refusal{err}
	}
	v.say("Message %d is saved.", number)
	v.env.Notify(air.Info, fmt.Sprintf("Mail %d from %s to %s: %s", number, m.From, m.To, m.Subject))
	return nil
}

func isEnd(line []byte) bool { return strings.EqualFold(string(bytes.TrimSpace(line)), "/EX") }

// readText reads to the end even of a text that is too long, so that none of it is taken for
// commands. It then returns more than the limit, but not much more.
func (v *visit) readText(limit int) (text []byte, err error) {
	for {
		line, last, err := v.readLine(limit + 1)
		switch {
		case err != nil:
			return nil, err
		case isEnd(line), last && len(line) == 0:
			return text, nil
		case len(text) <= limit:
			text = append(append(text, line...), '\n')
			if len(text) > limit {
				v.say("That is too long. End it now, and send it in parts.")
			}
		}
		if last {
			return text, nil
		}
	}
}

func (v *visit) listHeard() {
	listed := 0
	for _, s := range v.heard() {
		if s.Owner == "" && s.Port != 0 && listed < pageLen {
			v.say("%-9s %s port %d, %s", s.Name, s.Last.UTC().Format(time.DateTime), s.Port, s.Route())
			listed++
		}
	}
	if listed == 0 {
		v.say("Nobody has been heard.")
	}
}
