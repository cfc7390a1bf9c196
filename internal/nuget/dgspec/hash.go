package dgspec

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
	lanes     = 8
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
	if whole := data[:len(data)-len(data)%hashBlock]; len(whole) >= lanes*hashBlock {
		for at := 0; at < len(whole); at += lanes * hashBlock {
			// The last round reaches back over blocks that are done.
			start := min(at, len(whole)-lanes*hashBlock)
			sums := hashBlocks((*[lanes * hashBlock]byte)(whole[start:]))
			fold(sums[(at-start)/hashBlock:]...)
		}
		data = data[len(whole):]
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

// hashBlocks takes several blocks at once, which is hardly slower than one: each multiplication waits for the one before.
func hashBlocks(blocks *[lanes * hashBlock]byte) [lanes]uint64 {
	var a, b, c, d, e, f, g, h uint64 = fnvOffset, fnvOffset, fnvOffset, fnvOffset, fnvOffset, fnvOffset, fnvOffset, fnvOffset
	for i := range hashBlock {
		a = (a ^ uint64(blocks[i])) * fnvPrime
		b = (b ^ uint64(blocks[i+hashBlock])) * fnvPrime
		c = (c ^ uint64(blocks[i+2*hashBlock])) * fnvPrime
		d = (d ^ uint64(blocks[i+3*hashBlock])) * fnvPrime
		e = (e ^ uint64(blocks[i+4*hashBlock])) * fnvPrime
		f = (f ^ uint64(blocks[i+5*hashBlock])) * fnvPrime
		g = (g ^ uint64(blocks[i+6*hashBlock])) * fnvPrime
		h = (h ^ uint64(blocks[i+7*hashBlock])) * fnvPrime
	}
	return [...]uint64{a, b, c, d, e, f, g, h}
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
	for ; len(text) >= 32; text = text[32:] {
		seen |= binary.LittleEndian.Uint64(text) | binary.LittleEndian.Uint64(text[8:]) |
			binary.LittleEndian.Uint64(text[16:]) | binary.LittleEndian.Uint64(text[24:])
	}
	for _, c := range text {
		seen |= uint64(c)
	}
	return seen&0x8080808080808080 == 0
}
