package tasks

import (
	"cmp"
	"crypto"
	_ "crypto/sha256" // These make the hashes below available.
	_ "crypto/sha512"
	"encoding/base64"
	"fmt"
	"strings"

	"github.com/nugettask/nugettask/internal/base/diag"
	"github.com/nugettask/nugettask/internal/msbuild/eval"
)

var getFileHash = eval.Task{Parameters: "Files Algorithm MetadataName HashEncoding", Run: func(c *eval.TaskCall) error {
	algorithm, encoding := cmp.Or(c.Text("Algorithm"), "SHA256"), strings.ToLower(cmp.Or(c.Text("HashEncoding"), "hex"))
	kind, ok := map[string]crypto.Hash{"SHA256": crypto.SHA256, "SHA384": crypto.SHA384, "SHA512": crypto.SHA512}[strings.ToUpper(algorithm)]
	if !ok || encoding != "hex" && encoding != "base64" {
		return unknown(c, "the hash "+algorithm+" as "+encoding)
	}
	files := c.List("Files")
	c.Output("Hash")
	for i, it := range files {
		data, err := c.Recorder().ReadFile(eval.FullPath(c.Dir(), it.Include))
		if err != nil {
			return diag.Errorf(c.At, "MSB3954", "%s cannot be hashed: %w", it.Include, err)
		}
		hash := kind.New()
		hash.Write(data)
		sum := fmt.Sprintf("%X", hash.Sum(nil))
		if encoding == "base64" {
			sum = base64.StdEncoding.EncodeToString(hash.Sum(nil))
		}
		if files[i] = it.With("FileHashAlgorithm", algorithm, cmp.Or(c.Text("MetadataName"), "FileHash"), sum); len(files) == 1 {
			c.OutputText("Hash", sum)
		}
	}
	c.Output("Items", files...)
	return nil
}}
