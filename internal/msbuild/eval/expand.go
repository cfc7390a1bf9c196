package eval

import (
	"errors"
	"runtime"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
)

// scope is what an expression can see besides properties.
type scope struct {
	at  *diag.Position
	dir string // what Exists is relative to; empty for the project's folder

	items bool // whether item lists may be used
	step  int  // they hold what the item operations before this one left

	item     *Item    // whose metadata %(...) means
	itemType string   // its type
	matched  []source // for an Update, the items of other types that selected it

	batch *batch // of an element in a target
	given *Item  // in an item element of a target, the metadata that it has set so far
}

// source is an item and its type.
type source struct {
	itemType string
	item     *Item
}

// expand replaces properties and metadata, and item lists where the scope has them.
func (e *Evaluation) expand(x expression, s *scope) Value {
	value := e.substitute(x, s)
	if value.Unknown != nil {
		return value
	}
	if s.items && strings.Contains(value.Text, "@(") {
		value = e.expandItems(value.Text, s)
	}
	value.Text = e.adjustPath(value.Text)
	return value
}

// substitute replaces properties and metadata.
func (e *Evaluation) substitute(x expression, s *scope) Value {
	switch len(x.parts) {
	case 0:
		return Value{Text: x.text}
	case 1:
		return e.part(&x.parts[0], s)
	}
	var buffer [256]byte
	text := buffer[:0]
	for i := range x.parts {
		value := e.part(&x.parts[i], s)
		if value.Unknown != nil {
			return value
		}
		if text = append(text, value.Text...); len(text) > maxValueSize {
			break
		}
	}
	if tooMuch := e.made(len(text), s.at); tooMuch != nil {
		return Value{Unknown: tooMuch}
	}
	return Value{Text: string(text)}
}

func (e *Evaluation) part(p *part, s *scope) Value {
	switch p.kind {
	case propertyPart:
		return e.lookup(p.name, s.at)
	case metadataPart:
		return e.metadataIn(p, s)
	case callPart:
		result, unknown := e.call(p, s)
		if unknown != nil {
			return Value{Unknown: unknown}
		}
		return Value{Text: propfunc.Text(result)}
	case registryPart:
		if runtime.GOOS == "windows" {
			return Value{Unknown: &Unknown{At: *s.at, Construct: "the registry value " + p.text}}
		}
		return Value{}
	case malformedPart:
		return Value{Unknown: e.mistake(*s.at, "MSB4184", "The expression %s is malformed.", p.text)}
	}
	return Value{Text: p.text}
}

func (e *Evaluation) metadataIn(p *part, s *scope) Value {
	switch {
	case s.batch != nil:
		return e.metadataInBatch(p, s)
	case s.item == nil:
		return Value{Text: p.text}
	case p.itemType == "" || strings.EqualFold(p.itemType, s.itemType):
		return e.metadata(s.item, p.name)
	}
	for _, other := range s.matched {
		if strings.EqualFold(other.itemType, p.itemType) {
			return e.metadata(other.item, p.name)
		}
	}
	return Value{}
}

func (e *Evaluation) call(p *part, s *scope) (propfunc.Value, *Unknown) {
	c := p.call
	var result propfunc.Value
	if c.typeName == "" {
		receiver := e.part(&c.receiver, s)
		if receiver.Unknown != nil {
			return nil, receiver.Unknown
		}
		result = unescape(receiver.Text)
	}
	for i, m := range c.members {
		args, unknown := e.arguments(m.args, s)
		if unknown != nil {
			return nil, unknown
		}
		var err error
		switch {
		case i == 0 && e.today(c) != "":
			result, err = propfunc.Static(host{e, c.dir}, c.typeName, "Parse", []string{e.today(c)}, true, false)
		case i == 0 && c.typeName != "":
			result, err = propfunc.Static(host{e, c.dir}, c.typeName, m.name, args, m.isCall, m.endsInNull)
		case m.name == "":
			result, err = propfunc.Index(result, strings.Join(args, ""))
		default:
			result, err = propfunc.Member(result, m.name, args, m.isCall)
		}
		if err != nil {
			return nil, e.failedCall(p.text, err, s)
		}
		if tooMuch := e.made(propfunc.Size(result), s.at); tooMuch != nil {
			return nil, tooMuch
		}
	}
	return result, nil
}

func (e *Evaluation) failedCall(text string, err error, s *scope) *Unknown {
	if errors.Is(err, propfunc.ErrUnsupported) {
		return &Unknown{At: *s.at, Construct: "the function in " + text}
	}
	return e.mistake(*s.at, propfunc.Code(err), "%s cannot be evaluated: %v", text, err)
}

func (e *Evaluation) arguments(list []expression, s *scope) ([]string, *Unknown) {
	args := make([]string, 0, len(list))
	for _, x := range list {
		if len(x.parts) != 1 || x.parts[0].kind != callPart {
			value := e.substitute(x, s)
			if value.Unknown != nil {
				return nil, value.Unknown
			}
			if tooMuch := e.spend(len(value.Text), s.at); tooMuch != nil {
				return nil, tooMuch
			}
			args = append(args, unescape(value.Text))
			continue
		}
		result, unknown := e.call(&x.parts[0], s)
		if unknown != nil {
			return nil, unknown
		}
		if array, ok := result.([]string); ok { // It fills a params parameter.
			if tooMuch := e.spend(metadataCost*len(array), s.at); tooMuch != nil {
				return nil, tooMuch
			}
			args = append(args, array...)
		} else {
			args = append(args, unescape(propfunc.Text(result)))
		}
	}
	return args, nil
}

// host is what property functions see of the machine.
type host struct {
	e   *Evaluation
	dir string
}

func (h host) Getenv(name string) string   { return h.e.request.Recorder.Getenv(name) }
func (h host) FileExists(path string) bool { return h.e.request.Recorder.IsFile(h.full(path)) }
func (h host) DirExists(path string) bool  { return h.e.request.Recorder.IsDir(h.full(path)) }
func (h host) ProjectDir() string          { return h.e.dir }
func (h host) ThisFileDir() string         { return h.dir }
func (h host) full(path string) string     { return FullPath(h.e.dir, path) }

func (h host) ReadFile(path string) ([]byte, error) {
	return h.e.request.Recorder.ReadFile(h.full(path))
}
