package inputs

import (
	"encoding/json"
	"strconv"
	"strings"
)

// EncodeNote makes a unit's note: a flag, JSON for remarks unless they are nil, and fields, with a zero byte between
// each two. Most units have no remarks, and JSON for it all took a twentieth of the work of a small pack.
func EncodeNote(flag bool, remarks any, fields []string) []byte {
	var encoded []byte
	if remarks != nil {
		encoded, _ = json.Marshal(remarks) // They hold only strings and numbers.
	}
	return []byte(strings.Join(append([]string{strconv.FormatBool(flag), string(encoded)}, fields...), "\x00"))
}

// DecodeNote leaves what remarks points to alone if the note has none.
func DecodeNote(note []byte, remarks any) (flag bool, fields []string, ok bool) {
	all := strings.Split(string(note), "\x00")
	if len(all) < 2 || all[1] != "" && json.Unmarshal([]byte(all[1]), remarks) != nil {
		return false, nil, false
	}
	return all[0] == "true", all[2:], true
}
