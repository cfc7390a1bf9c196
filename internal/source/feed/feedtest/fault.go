package feedtest

import (
	"net/http"
	"strconv"
	"strings"
	"time"
)

type fault struct {
	text, kind string
	left       int
}

// Fail makes the next requests whose path contains text go wrong. kind is a status, such as 503, or one of:
// html (a web page with status 200), cut (half a reply), short (half a reply that claims to be whole),
// reset (no reply), stall (nothing after the headers), and other (a package that was not asked for).
// With after:TEXT the reply is right, but comes only once a request has contained TEXT.
// For the text push:NAME there is also lost: the file is stored, and no reply comes.
func (s *Server) Fail(text, kind string, times int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.faults = append(s.faults, &fault{text, kind, times})
}

func (s *Server) nextFault(request string) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.requests = append(s.requests, request)
	for _, f := range s.faults {
		if f.left > 0 && strings.Contains(request, f.text) {
			f.left--
			return f.kind
		}
	}
	return ""
}

func (s *Server) misbehave(w http.ResponseWriter, r *http.Request, kind string) bool {
	if awaited, ok := strings.CutPrefix(kind, "after:"); ok {
		for s.Requests(awaited) == 0 && r.Context().Err() == nil {
			time.Sleep(time.Millisecond)
		}
		return false
	}
	switch kind {
	case "":
		return false
	case "html":
		_, _ = w.Write([]byte("<!DOCTYPE html>\n<html><body>Please sign in.<br></body></html>"))
	case "other":
		_, _ = w.Write(Package{ID: "Other", Version: "9.0.0"}.Archive())
	case "cut", "short":
		whole, _ := s.route(r).(string)
		if kind == "cut" {
			w.Header().Set("Content-Length", strconv.Itoa(len(whole)+1))
		}
		_, _ = w.Write([]byte(whole[:len(whole)/2]))
	case "reset":
		panic(http.ErrAbortHandler)
	case "stall":
		_ = http.NewResponseController(w).Flush()
		<-r.Context().Done()
	default:
		status, _ := strconv.Atoi(kind)
		w.WriteHeader(status)
	}
	return true
}
