package httpcache

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"

	"github.com/nugettask/nugettask/internal/file/atomicfile"
)

// Put keeps a reply, with its checksum after it.
func (c *Cache) Put(key string, body []byte) {
	if c.writable() {
		c.wrote.Store(true)
		_ = atomicfile.Write(filepath.Join(c.folder, name(key)), binary.BigEndian.AppendUint32(body[:len(body):len(body)], crc32.ChecksumIEEE(body)))
	}
}

// Get returns a reply that Put has kept, if it is sound, and fresh or with anyAge.
func (c *Cache) Get(key string, anyAge bool) (body []byte, ok bool) {
	path, ok := c.find(key, anyAge)
	if !ok {
		return nil, false
	}
	data, err := os.ReadFile(path)
	end := len(data) - crc32.Size
	if err != nil || end < 0 || binary.BigEndian.Uint32(data[end:]) != crc32.ChecksumIEEE(data[:end]) {
		return nil, false
	}
	return data[:end], true
}

// A download must stay the archive itself, so its checksum is an entry of its own.
func sumKey(key string) string { return key + "\nchecksum" }

// PutChecksum keeps the IEEE CRC-32 of a download that Create has started.
func (c *Cache) PutChecksum(key string, sum uint32) {
	c.Put(sumKey(key), binary.BigEndian.AppendUint32(nil, sum))
}

// Download returns the path of a download, if it has the checksum that PutChecksum kept, and fresh or with anyAge.
func (c *Cache) Download(key string, anyAge bool) (path string, ok bool) {
	if path, ok = c.find(key, anyAge); !ok {
		return "", false
	}
	file, err := os.Open(path)
	if err != nil {
		return "", false
	}
	defer file.Close()
	sealed, _ := c.Get(sumKey(key), true)
	sum := crc32.NewIEEE()
	_, err = io.Copy(sum, file)
	return path, err == nil && bytes.Equal(sum.Sum(nil), sealed)
}
