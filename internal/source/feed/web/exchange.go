package web

import (
	"net/http"
	"sync/atomic"
	"time"

	"github.com/nugettask/nugettask/internal/source/nugetconfig"
)

// Exchange is one request and as much of its reply as has come. Each redirect and each further try is another.
type Exchange struct {
	ID      int64
	Method  string
	Address string // without secrets
	Package string // the id and version, if a package is asked for

	Status     int   // 0 until the reply starts
	Read, Size int64 // of the reply's body; Size is -1 if the server does not say

	Ended bool
	Took  time.Duration // once it has ended
	Err   error         // why it broke off, if it did
}

// StatusText gives the status with its name.
func (e Exchange) StatusText() string { return statusText(e.Status) }

var exchanges atomic.Int64

// observed tells Options.Observe of one exchange. A nil one tells nobody.
type observed struct {
	Exchange
	start time.Time
	tell  func(Exchange)
}

func (c *Client) observe(request *http.Request, packageName string) *observed {
	if c.options.Observe == nil {
		return nil
	}
	o := &observed{start: time.Now(), tell: c.options.Observe, Exchange: Exchange{
		ID: exchanges.Add(1), Method: request.Method, Address: nugetconfig.NewLocation(request.URL.String()).String(), Package: packageName,
	}}
	o.tell(o.Exchange)
	return o
}

func (o *observed) answered(response *http.Response) {
	if o != nil {
		o.Status, o.Size = response.StatusCode, response.ContentLength
		o.tell(o.Exchange)
	}
}

func (o *observed) advanced(read int64) {
	if o != nil {
		o.Read = read
		o.tell(o.Exchange)
	}
}

func (o *observed) ended(err error) {
	if o != nil && !o.Ended {
		o.Ended, o.Took, o.Err = true, time.Since(o.start), err
		o.tell(o.Exchange)
	}
}
