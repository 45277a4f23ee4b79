package netcontrol

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
)

const (
	maxPostings = 200
	postingLife = 24 * time.Hour // from when it was last heard
	feedQuiet   = time.Minute    // between notices of bulletins and alerts from APRS-IS; the board has them all

	maxBulletins = 10
)

// PostingKind is why something is on the board.
type PostingKind string

// The kinds.
const (
	PostedBulletin PostingKind = "bulletin"
	PostedAlert    PostingKind = "weather alert"
	PostedToGroup  PostingKind = "group message"
	PostedToOurs   PostingKind = "message" // to another SSID of our callsign
)

// Posting is text that the operator should see, and that is never acknowledged.
type Posting struct {
	Kind        PostingKind
	From, To    string
	Text        string
	First, Last time.Time // when it was heard in these words
	Internet    bool      // it has come only by APRS-IS

	number string
}

// Way marks one that has not been on the air, to follow its addressee.
func (p Posting) Way() string {
	if p.Internet {
		return ", by APRS-IS"
	}
	return ""
}

// alertAddressee is that of a weather service's warning, as gateways put it on the air.
var alertAddressee = regexp.MustCompile(`^(NWS|SKY|CWA|BOM)[-_A-Z]`)

func postingOf(now time.Time, cfg *config.Config, p aprs.Packet) (_ Posting, belongs bool) {
	if p.Type != aprs.TypeBulletin && p.Type != aprs.TypeMessage || p.Message.Kind != aprs.Text {
		return Posting{}, false
	}
	to := strings.TrimSuffix(strings.ToUpper(p.Message.To), "-0")
	base, _, _ := strings.Cut(to, "-")
	post := Posting{
		From: ax25.Escape([]byte(p.Source)), To: ax25.Escape([]byte(to)), Text: ax25.Escape([]byte(strings.TrimSpace(p.Message.Text))), First: now, Last: now,
	}
	switch {
	case isOurs(cfg, to):
		return Posting{}, false
	case alertAddressee.MatchString(to):
		post.Kind, post.number = PostedAlert, p.Message.ID // one office has several warnings out
	case p.Type == aprs.TypeBulletin:
		post.Kind = PostedBulletin
	case isOurs(cfg, p.Source):
		return Posting{}, false
	case cfg.APRS.Messages.IsGroup(to):
		post.Kind = PostedToGroup
	case slices.ContainsFunc(cfg.Calls(), func(own ax25.Addr) bool { return own.Call == base }):
		post.Kind = PostedToOurs
	}
	return post, post.Kind != ""
}

func isOurs(cfg *config.Config, call string) bool {
	return slices.ContainsFunc(cfg.Calls(), func(own ax25.Addr) bool { return own.String() == call })
}

// board has the latest news first. A repeat keeps its place.
type board []Posting

// post reports whether the text is news. A bulletin replaces its sender's last of the same number, and
// one with no text takes that down.
func (b *board) post(next Posting) (isNews bool) {
	at := slices.IndexFunc(*b, func(old Posting) bool {
		sameSlot := next.Kind == PostedBulletin || next.number != "" && old.number == next.number
		return old.From == next.From && old.To == next.To && (sameSlot || old.Text == next.Text)
	})
	if at >= 0 && (*b)[at].Text == next.Text {
		old := &(*b)[at]
		old.Last, old.Internet = next.Last, old.Internet && next.Internet
		return false
	}
	if at >= 0 {
		*b = slices.Delete(*b, at, at+1)
	}
	if next.Text == "" {
		return false
	}
	*b = slices.Insert(*b, 0, next)
	if len(*b) > maxPostings {
		b.dropOne()
	}
	return true
}

// dropOne takes the oldest from APRS-IS if there is one, so that a wide feed does not crowd out the air.
func (b *board) dropOne() {
	oldest := len(*b) - 1
	for i, post := range *b {
		if post.Internet {
			oldest = i
		}
	}
	*b = slices.Delete(*b, oldest, oldest+1)
}

// Bulletin is one of ours, which is sent again and again.
type Bulletin struct {
	To   string    `json:"to"` // BLN, a digit or a letter, and perhaps a group
	Text string    `json:"text"`
	At   time.Time `json:"at"`
}

var bulletinAddressee = regexp.MustCompile(`^BLN([0-9][A-Z0-9]{0,5}|[A-Z])$`)

// isAnnouncement tells one with a letter, which by the protocol is slower and lasts longer.
func (b Bulletin) isAnnouncement() bool { return b.To[len("BLN")] > '9' }

// Interval is that which its repeats slow down to.
func (b Bulletin) Interval() time.Duration {
	if b.isAnnouncement() {
		return time.Hour
	}
	return 20 * time.Minute
}

// Until is when it is no longer sent.
func (b Bulletin) Until() time.Time {
	if b.isAnnouncement() {
		return b.At.Add(unsavedLife)
	}
	return b.At.Add(4 * time.Hour)
}

func (b Bulletin) check() error {
	if !bulletinAddressee.MatchString(b.To) {
		return errors.New("begin with a digit, a digit and a group, or a letter, as in: bulletin 1 Course closes at 14:00")
	}
	_, err := aprs.Packet{Type: aprs.TypeMessage, Message: &aprs.Message{To: b.To, Text: b.Text}}.Frame(ax25.Addr{}, nil)
	return err
}

// Announce begins to send a bulletin, in place of any with its addressee. One with no text only ends that.
func (p *Part) Announce(b Bulletin) error {
	if err := b.check(); err != nil {
		return err
	}
	return p.edit(func(r *record) error {
		others := slices.DeleteFunc(slices.Clone(r.Bulletins), func(old Bulletin) bool { return old.To == b.To })
		switch {
		case b.Text == "" && len(others) == len(r.Bulletins):
			return fmt.Errorf("%s is not being sent", b.To)
		case b.Text == "":
			r.Bulletins = others
		case len(others) >= maxBulletins:
			return fmt.Errorf("%d bulletins are being sent, which is the most: end one first", maxBulletins)
		default:
			others = append(others, b)
			r.Bulletins, r.Sender = others, p.env.Settings().Call.String()
		}
		return nil
	})
}

// Bulletins returns those of ours that are being sent.
func (p *Part) Bulletins() []Bulletin {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.record.Bulletins)
}
