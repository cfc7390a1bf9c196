package server

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/nugettask/nugettask/internal/base/environ"
)

// placeVariable names the server's folder, or is "off".
const placeVariable = "NUGETTASK_SERVER"

// maxSocketPath is the shortest limit of the systems, that of macOS.
const maxSocketPath = 103

const socketName = "socket"

var (
	errOff     = errors.New(placeVariable + " is off")
	errNoPlace = errors.New("there is no cache folder for the server's socket; set " + placeVariable + " to an absolute path")
)

// folderFor returns the folder of the socket.
func folderFor(env environ.Env) (string, error) {
	folder := env.Get(placeVariable)
	if strings.EqualFold(folder, "off") {
		return "", errOff
	}
	if cache := env.CacheDir(); folder == "" && cache != "" {
		folder = filepath.Join(cache, "server")
	}
	if !filepath.IsAbs(folder) {
		return "", errNoPlace
	}
	if folder = filepath.Clean(folder); len(filepath.Join(folder, socketName)) <= maxSocketPath {
		return folder, nil
	}
	return filepath.Join(shortFolder(env), "nugettask-"+digest(folder)), nil
}

// identity stands for all that decides a run's results, and that a request cannot carry:
// the program, and what the process has inherited.
func identity(version string, env environ.Env) string {
	return digest(fmt.Sprintf("%q", []string{
		version, programStamp(), inherited(), env.Get("SSL_CERT_FILE"), env.Get("SSL_CERT_DIR"), env.Get("TZ"), env.Get("GODEBUG"),
	}))
}

func programStamp() string {
	path, _ := os.Executable()
	info, err := os.Stat(path)
	if err != nil {
		return ""
	}
	return fmt.Sprint(info.Size(), info.ModTime().UnixNano())
}

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:10])
}
