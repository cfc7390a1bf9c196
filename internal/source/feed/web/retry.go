package web

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/nugettask/nugettask/internal/base/environ"
)

const (
	timeoutVariable = "NUGETTASK_HTTP_TIMEOUT"
	maxBackOff      = 30 * time.Second
)

// Policy says how patient requests are.
type Policy struct {
	Tries         int
	FirstDelay    time.Duration // doubles with each try
	MaxRetryAfter time.Duration // bounds what a server may ask for
	Timeout       time.Duration // how long nothing may come
}

// PolicyFrom reads NuGet's variables for retries, and ours for the time-out.
func PolicyFrom(env environ.Env) Policy {
	number := func(name string, usual, least float64) float64 {
		if n, err := strconv.ParseFloat(env.Get(name), 64); err == nil && n >= least && n < 1e6 {
			return n
		}
		return usual
	}
	return Policy{
		Tries:         int(number("NUGET_ENHANCED_MAX_NETWORK_TRY_COUNT", 5, 1)),
		FirstDelay:    time.Duration(number("NUGET_ENHANCED_NETWORK_RETRY_DELAY_MILLISECONDS", 200, 0) * float64(time.Millisecond)),
		MaxRetryAfter: time.Duration(number("NUGET_MAX_RETRY_AFTER_DELAY_SECONDS", 120, 0) * float64(time.Second)),
		Timeout:       time.Duration(number(timeoutVariable, 100, 0.001) * float64(time.Second)),
	}
}

func (p Policy) retry(ctx context.Context, retrying func(error, time.Duration), try func() error) error {
	delay := p.FirstDelay
	for tries := 1; ; tries++ {
		err := try()
		failed, ok := errors.AsType[*failure](err)
		switch {
		case !ok || !failed.transient || p.Tries == 1:
			return err
		case tries >= p.Tries:
			return fmt.Errorf("%w (tried %d times)", err, tries)
		}
		// The random part keeps requests that failed together from coming back together.
		wait := max(delay+rand.N(delay/4+1), min(failed.wait, p.MaxRetryAfter))
		if retrying != nil {
			retrying(err, wait)
		}
		select {
		case <-time.After(wait):
			delay = min(2*delay, max(delay, maxBackOff))
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
