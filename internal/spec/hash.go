package spec

import (
	"crypto/sha512"
	"encoding/base64"
	"encoding/binary"
	"unicode/utf16"
	"unicode/utf8"
)

const (
	fnvOffset = 14695981039346656037
	fnvPrime  = 1099511628211
	hashBlock = 4096
)

// Hash returns NuGet's no-op hash for the restore of p, given the compact encoding of its Graph.
// If it equals the one in project.nuget.cache, NuGet has nothing to do.
func (p *Project) Hash(compact []byte) string {
	data := asNuGetBuffers(compact)
	if !p.SDKAtLeast(8, 300) {
		sum := sha512.Sum512(data)
		return base64.StdEncoding.EncodeToString(sum[:])
	}
	return base64.StdEncoding.EncodeToString(binary.LittleEndian.AppendUint64(nil, foldBlocks(data)))
}

// foldBlocks takes FNV-1a of each block, and folds those together.
func foldBlocks(data []byte) (total uint64) {
	fold := func(sums ...uint64) {
		for _, sum := range sums {
			if total != 0 {
				sum = (total ^ sum) * fnvPrime
			}
			total = sum
		}
	}
	// Each multiplication waits for the one before, so four blocks at once take no longer than one.
	for ; len(data) >= 4*hashBlock; data = data[4*hashBlock:] {
		blocks := (*[4 * hashBlock]byte)(data)
		var a, b, c, d uint64 = fnvOffset, fnvOffset, fnvOffset, fnvOffset
		for i := range hashBlock {
			a = (a ^ uint64(blocks[i])) * fnvPrime
			b = (b ^ uint64(blocks[i+hashBlock])) * fnvPrime
			c = (c ^ uint64(blocks[i+2*hashBlock])) * fnvPrime
			d = (d ^ uint64(blocks[i+3*hashBlock])) * fnvPrime
		}
		fold(a, b, c, d)
	}
	for ; len(data) > 0; data = data[min(hashBlock, len(data)):] {
		var sum uint64 = fnvOffset
		for _, c := range data[:min(hashBlock, len(data))] {
			sum = (sum ^ uint64(c)) * fnvPrime
		}
		fold(sum)
	}
	return total
}

// asNuGetBuffers repeats a slip of NuGet's. It writes 1024 characters at a time, and starts a write
// that crosses the end of a block again from its beginning. Only text beyond ASCII ever crosses one.
func asNuGetBuffers(text []byte) []byte {
	if isASCII(text) {
		return text
	}
	var out []byte
	for len(text) > 0 {
		size := 0
		for units := 0; units < 1024 && size < len(text); {
			r, width := utf8.DecodeRune(text[size:])
			size, units = size+width, units+utf16.RuneLen(r)
		}
		fits := min(size, hashBlock-len(out)%hashBlock)
		out = append(append(out, text[:fits]...), text[:size-fits]...)
		text = text[size:]
	}
	return out
}

func isASCII(text []byte) bool {
	var seen uint64
	for ; len(text) >= 8; text = text[8:] {
		seen |= binary.LittleEndian.Uint64(text)
	}
	for _, c := range text {
		seen |= uint64(c)
	}
	return seen&0x8080808080808080 == 0
}
