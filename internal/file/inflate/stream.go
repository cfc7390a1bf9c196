package inflate

import (
	"errors"
	"io"
)

// ErrRefused is the error of Stream for input that it does not take as a whole DEFLATE stream.
var ErrRefused = errors.New("inflate: the stream is not valid")

const (
	window = 32 << 10 // how far back a match may reach
	// blockRoom is enough for a stored block, or for the header of any other.
	blockRoom = 66 << 10
	// The buffers are small enough to stay in a core's cache.
	streamInput, streamOutput = 256 << 10, 512 << 10
)

// stream is the state of one call of Stream.
type stream struct {
	*Decoder
	to      io.Writer
	from    io.Reader
	valid   int  // the bytes of the input buffer that came from the reader
	atEnd   bool // whether those are all that it has
	flushed int  // the bytes of the output buffer that the writer has had
}

// Stream decodes from a reader to a writer, in under a megabyte of memory whatever the size.
// After an error, what the writer has had is the start of the content.
func (d *Decoder) Stream(to io.Writer, from io.Reader) error {
	if d.buffers == nil {
		d.buffers = make([]byte, streamInput+Slack+streamOutput)
	}
	d.in, d.out = d.buffers[:0], d.buffers[streamInput+Slack:]
	d.read, d.written, d.bits, d.count = 0, 0, 0, 0
	s := &stream{Decoder: d, to: to, from: from}
	for last := false; !last; {
		if err := s.makeRoom(); err != nil {
			return err
		}
		var state blockState
		last, state = d.block()
		for state == needsRoom && !s.isPastEnd() {
			if err := s.makeRoom(); err != nil {
				return err
			}
			state = d.codedBlock()
		}
		if state != ended || s.isPastEnd() {
			return ErrRefused
		}
	}
	return s.flush()
}

func (s *stream) isPastEnd() bool { return s.consumed() > s.valid }

func (s *stream) flush() error {
	_, err := s.to.Write(s.out[s.flushed:s.written])
	s.flushed = s.written
	return err
}

// makeRoom leaves at least blockRoom bytes to read, unless the input ends sooner, and as many to write.
func (s *stream) makeRoom() error {
	if len(s.out)-s.written < blockRoom {
		if err := s.flush(); err != nil {
			return err
		}
		s.written = copy(s.out, s.out[s.written-window:s.written])
		s.flushed = s.written
	}
	if s.atEnd || s.valid-s.read >= blockRoom {
		return nil
	}
	done, buffer := s.consumed(), s.buffers[:streamInput+Slack]
	s.read, s.valid = s.read-done, copy(buffer, buffer[done:s.valid])
	n, err := io.ReadFull(s.from, buffer[s.valid:streamInput])
	s.valid += n
	s.in = buffer[:s.valid]
	if s.atEnd = errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF); s.atEnd {
		s.in = buffer[:s.valid+Slack]
		clear(s.in[s.valid:])
		return nil
	}
	return err
}
