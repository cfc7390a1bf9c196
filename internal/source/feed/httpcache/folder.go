package httpcache

import "github.com/nugettask/nugettask/internal/base/environ"

// Folder returns where the cache of an environment is, or "" if it has none.
func Folder(env environ.Env) string { return New(env, false).folder }
