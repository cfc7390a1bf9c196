package eval

import (
	"cmp"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/propfunc"
)

// listExpression is @(Type->'transform'->Function(arguments), 'separator').
type listExpression struct {
	text         string
	itemType     string
	transforms   []transform
	separator    string
	hasSeparator bool
}

// transform is a function and its arguments, or a template as the only argument of no function.
type transform struct {
	function string
	args     []string
}

// parseItemList reads the item list that text starts with.
func parseItemList(text string) (list listExpression, ok bool) {
	end := closingParenthesis(text, 2)
	if !strings.HasPrefix(text, "@(") || end < 0 {
		return list, false
	}
	rest := strings.TrimSpace(text[2:end])
	length := nameLength(rest)
	if length > 0 && strings.HasPrefix(rest[length-1:], "->") {
		length--
	}
	list = listExpression{text: text[:end+1], itemType: rest[:length], separator: ";"}
	for rest = strings.TrimSpace(rest[length:]); strings.HasPrefix(rest, "->"); rest = strings.TrimSpace(rest) {
		var t transform
		if t, rest, ok = parseTransform(strings.TrimSpace(rest[2:])); !ok {
			return list, false
		}
		list.transforms = append(list.transforms, t)
	}
	if after, found := strings.CutPrefix(rest, ","); found {
		list.separator, list.hasSeparator, rest = unquote(after), true, ""
	}
	return list, length > 0 && rest == ""
}

func parseTransform(text string) (t transform, rest string, ok bool) {
	if after, quoted := strings.CutPrefix(text, "'"); quoted {
		template, rest, closed := strings.Cut(after, "'")
		return transform{args: []string{template}}, rest, closed
	}
	length := nameLength(text)
	rest = strings.TrimSpace(text[length:])
	end := closingParenthesis(rest, 1)
	if length == 0 || !strings.HasPrefix(rest, "(") || end < 0 {
		return t, "", false
	}
	t.function = text[:length]
	for _, arg := range splitArguments(rest[1:end]) {
		t.args = append(t.args, unescape(unquote(arg)))
	}
	return t, rest[end+1:], true
}

// expandItems replaces each item list in text by its items.
func (e *Evaluation) expandItems(text string, s *scope) Value {
	var out strings.Builder
	for malformed := 0; ; {
		start := strings.Index(text, "@(")
		if out.Len() > maxValueSize {
			return Value{Unknown: e.made(out.Len(), s.at)}
		} else if start < 0 || malformed == maxUnclosed {
			return Value{Text: out.String() + text}
		}
		list, ok := parseItemList(text[start:])
		if !ok {
			malformed++
			out.WriteString(text[:start+2])
			text = text[start+2:]
			continue
		}
		items, unknown := e.evaluateList(list, s)
		if unknown != nil {
			return Value{Unknown: unknown}
		}
		joined := e.joinItems(items, list.separator, s.at)
		if joined.Unknown != nil {
			return joined
		}
		out.WriteString(text[:start])
		out.WriteString(joined.Text)
		text = text[start+len(list.text):]
	}
}

func (e *Evaluation) joinItems(items []*Item, separator string, at *diag.Position) Value {
	texts, size := make([]string, len(items)), 0
	for i := 0; i < len(items) && size <= maxValueSize; i++ {
		texts[i] = items[i].escaped()
		size += len(texts[i]) + len(separator)
	}
	if tooMuch := e.made(size, at); tooMuch != nil {
		return Value{Unknown: tooMuch}
	}
	return Value{Text: strings.Join(texts, separator)}
}

func (e *Evaluation) evaluateList(list listExpression, s *scope) ([]*Item, *Unknown) {
	itemType := nameOf(list.itemType)
	if unknown := e.unmodelled(itemType, s.step, s.at); unknown != nil {
		return nil, unknown
	}
	found := e.itemsBefore(itemType, s.step)
	run := &transformer{e: e, s: s, text: list.text, unknown: found.unknown}
	items := found.items
	for _, t := range list.transforms {
		if run.unknown == nil {
			items = run.apply(t, items)
		}
	}
	return items, either(run.unknown, e.spend(pointerCost*len(items), s.at))
}

// transformer applies the transforms of one item list, and keeps the first reason for not knowing the result.
type transformer struct {
	e       *Evaluation
	s       *scope
	text    string
	unknown *Unknown
	// sources has the item that each transformed one was made from. The functions that name metadata go by that.
	sources map[*Item]*Item
}

func (r *transformer) source(it *Item) *Item { return cmp.Or(r.sources[it], it) }

// derive returns a copy of an item with another name, which is escaped.
func (r *transformer) derive(it *Item, include string) *Item {
	changed := *it
	if changed.setEscaped(include); r.sources == nil {
		r.sources = map[*Item]*Item{}
	}
	r.sources[&changed] = r.source(it)
	return &changed
}

// need returns the text, still escaped.
func (r *transformer) need(value Value) string {
	r.unknown = either(r.unknown, value.Unknown)
	return value.Text
}

func (r *transformer) metadata(it *Item, key string) string {
	return unescape(r.need(r.e.metadata(r.source(it), nameOf(key))))
}

// apply handles the functions that look at a list as a whole.
func (r *transformer) apply(t transform, items []*Item) []*Item {
	hasValue := func(it *Item) bool { return strings.EqualFold(r.metadata(it, t.args[0]), t.args[1]) }
	keep := func(test func(*Item) bool) []*Item {
		return slices.DeleteFunc(slices.Clone(items), func(it *Item) bool { return !test(it) })
	}
	switch strings.ToLower(t.function) + "/" + strconv.Itoa(len(t.args)) {
	case "count/0":
		return []*Item{{Include: strconv.Itoa(len(items))}}
	case "anyhavemetadatavalue/2":
		if at := slices.IndexFunc(items, hasValue); at >= 0 {
			return []*Item{r.derive(items[at], "true")}
		}
		return []*Item{{Include: "false"}}
	case "withmetadatavalue/2":
		return keep(hasValue)
	case "withoutmetadatavalue/2":
		return keep(func(it *Item) bool { return !hasValue(it) })
	case "hasmetadata/1":
		return keep(func(it *Item) bool { return r.metadata(it, t.args[0]) != "" })
	case "exists/0":
		return keep(func(it *Item) bool { return it.Include != "" && r.e.exists(FullPath(r.e.dir, it.Include)) })
	case "distinct/0":
		return keep(firstOfEach(strings.ToLower))
	case "distinctwithcase/0":
		return keep(firstOfEach(strings.Clone))
	case "reverse/0":
		items = slices.Clone(items)
		slices.Reverse(items)
		return items
	}
	var result []*Item
	for _, it := range items {
		for _, include := range r.each(t, it) {
			if tooMuch := r.e.spend(itemCost+len(include), r.s.at); tooMuch != nil {
				r.unknown = tooMuch
				return nil
			}
			changed := r.derive(it, include)
			if strings.EqualFold(t.function, "ClearMetadata") || strings.EqualFold(t.function, "Combine") {
				changed.metadata = nil
				delete(r.sources, changed)
			}
			result = append(result, changed)
		}
	}
	return result
}

func firstOfEach(key func(string) string) func(*Item) bool {
	seen := map[string]bool{}
	return func(it *Item) bool {
		first := it.Include != "" && !seen[key(it.Include)]
		seen[key(it.Include)] = true
		return first
	}
}

// fill puts an item's metadata into a template. An item that an earlier transform has left empty stays so.
func (r *transformer) fill(template string, it *Item) string {
	if it.Include == "" {
		return ""
	}
	return r.need(r.e.replaceMetadata(template, r.s.at, func(p part) Value { return r.e.metadata(it, p.name) }))
}

// each handles the functions that turn one item into others. It returns their names, escaped.
func (r *transformer) each(t transform, it *Item) []string {
	if t.function == "" {
		return []string{r.fill(t.args[0], it)}
	}
	signature := strings.ToLower(t.function) + "/" + strconv.Itoa(len(t.args))
	wellKnown, isWellKnown := r.e.wellKnown(it, t.function)
	if it.Include == "" && (isWellKnown || signature == "directoryname/0" || signature == "combine/1") {
		return nil // An earlier transform gave nothing, which is no path.
	}
	switch signature {
	case "metadata/1":
		return SplitList(r.need(r.e.metadata(r.source(it), nameOf(t.args[0]))))
	case "clearmetadata/0":
		return []string{it.escaped()}
	case "directoryname/0":
		return []string{propfunc.Escape(filepath.Dir(FullPath(r.e.dir, it.Include)))}
	case "combine/1":
		return []string{propfunc.Escape(propfunc.Combine(it.Include, Slashes(t.args[0])))}
	case "getpathsofalldirectoriesabove/0":
		return []string{r.need(Value{Unknown: &Unknown{At: *r.s.at, Construct: "the function in " + r.text}})}
	}
	if isWellKnown {
		return []string{r.need(wellKnown)}
	}
	member, isProperty := strings.CutPrefix(t.function, "get_")
	result, err := propfunc.Member(it.Include, member, t.args, !isProperty && signature != "length/0")
	if err != nil {
		return []string{r.need(Value{Unknown: r.e.failedCall(r.text, err, r.s)})}
	}
	return []string{propfunc.Text(result)}
}
