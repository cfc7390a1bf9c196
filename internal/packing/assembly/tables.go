package assembly

import (
	"math/bits"
	"sort"
)

// The numbers of the tables that are read (ECMA-335, II.22).
const (
	typeRefTable         = 0x01
	typeDefTable         = 0x02
	methodTable          = 0x06
	memberRefTable       = 0x0A
	customAttributeTable = 0x0C
	assemblyTable        = 0x20
)

// columns describes each table up to Assembly, since only their sizes tell where that one starts.
// 2 and 4 are numbers; S, G and B index the string, GUID and blob heaps; any other letter is a reference.
var columns = [assemblyTable + 1]string{
	"2SGGG", "rSS", "4SSdfm", "f", "2SB", "m", "422SBp", "p", "22S", "td", "oSB", "2cB", "akB", "hB", "2sB", "24t",
	"4f", "B", "te", "e", "2Sd", "ty", "y", "2SB", "2mn", "tii", "S", "B", "2wSu", "4f", "44", "4", "422224BSS",
}

// referred lists the tables that a reference can name. Its low bits say which.
func referred(column byte) string {
	const none = "\x3F"
	switch column {
	case 't':
		return "\x02"
	case 'f':
		return "\x04"
	case 'm':
		return "\x06"
	case 'p':
		return "\x08"
	case 'e':
		return "\x14"
	case 'y':
		return "\x17"
	case 'u':
		return "\x1A"
	case 'r': // ResolutionScope
		return "\x00\x1A\x23\x01"
	case 'd': // TypeDefOrRef
		return "\x02\x01\x1B"
	case 'o': // MemberRefParent
		return "\x02\x01\x1A\x06\x1B"
	case 'c': // HasConstant
		return "\x04\x08\x17"
	case 'k': // CustomAttributeType
		return none + none + "\x06\x0A" + none
	case 'h': // HasFieldMarshal
		return "\x04\x08"
	case 's': // HasDeclSecurity
		return "\x02\x06\x20"
	case 'n': // HasSemantics
		return "\x14\x17"
	case 'i': // MethodDefOrRef
		return "\x06\x0A"
	case 'w': // MemberForwarded
		return "\x04\x06"
	}
	// HasCustomAttribute
	return "\x06\x04\x01\x02\x08\x09\x0A\x00\x0E\x17\x14\x11\x1A\x1B\x20\x23\x26\x27\x28\x2A\x2C\x2B"
}

type tables struct {
	strings, blobs span
	wideHeaps      int
	rows           [64]int
	content        [len(columns)]span
	widths         [len(columns)][]int
	rowSize        [len(columns)]int
}

func openTables(root span) *tables {
	const hasExtraWord = 0x40
	s := stream(root, "#~", "#-")
	t := &tables{strings: stream(root, "#Strings"), blobs: stream(root, "#Blob"), wideHeaps: s.number(6, 1)}
	rest := s.from(24)
	for table := range t.rows {
		if s.number(8+table/8, 1)>>(table%8)&1 != 0 {
			t.rows[table], rest = min(rest.number(0, 4), 1<<24), rest.from(4) // A token has 24 bits for the row.
		}
	}
	if t.wideHeaps&hasExtraWord != 0 {
		rest = rest.from(4)
	}
	for table, layout := range columns {
		for _, column := range []byte(layout) {
			t.widths[table] = append(t.widths[table], t.width(column))
			t.rowSize[table] += t.width(column)
		}
		size := t.rows[table] * t.rowSize[table]
		t.content[table], rest = rest.part(0, size), rest.from(size)
	}
	return t
}

func (t *tables) width(column byte) int {
	switch column {
	case '2', '4':
		return int(column - '0')
	case 'S':
		return 2 << (t.wideHeaps & 1)
	case 'G':
		return 2 << (t.wideHeaps >> 1 & 1)
	case 'B':
		return 2 << (t.wideHeaps >> 2 & 1)
	}
	candidates := []byte(referred(column))
	for _, table := range candidates {
		if t.rows[table] >= 1<<(16-bits.Len(uint(len(candidates)-1))) {
			return 4
		}
	}
	return 2
}

// row returns the cells of a row. Rows count from 1.
func (t *tables) row(table, number int) (cells [9]int) {
	row := t.content[table].from((number - 1) * t.rowSize[table])
	for i, width := range t.widths[table] {
		cells[i], row = row.number(0, width), row.from(width)
	}
	return cells
}

func (t *tables) text(index int) string { return t.strings.text(index) }

func (t *tables) blob(index int) span {
	content, _ := t.blobs.from(index).counted()
	return content
}

// constructor returns the type and the signature of what a CustomAttributeType names.
func (t *tables) constructor(reference int) (space, name string, signature span) {
	const ownMethod, typeDefParent, typeRefParent = 2, 0, 1
	var owner [9]int
	if number := reference >> 3; reference&7 == ownMethod {
		// A type owns the methods from its first up to the next type's.
		next := sort.Search(t.rows[typeDefTable], func(i int) bool { return t.row(typeDefTable, i+1)[5] > number })
		owner, signature = t.row(typeDefTable, next), t.blob(t.row(methodTable, number)[4])
	} else {
		member := t.row(memberRefTable, number)
		switch signature = t.blob(member[2]); member[0] & 7 {
		case typeDefParent:
			owner = t.row(typeDefTable, member[0]>>3)
		case typeRefParent:
			owner = t.row(typeRefTable, member[0]>>3)
		}
	}
	return t.text(owner[2]), t.text(owner[1]), signature
}
