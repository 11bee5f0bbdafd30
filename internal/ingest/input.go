package ingest

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/zeebo/xxh3"
)

const (
	gzipMagic = "\x1f\x8b"
	zstdMagic = "\x28\xb5\x2f\xfd"
	// Parallel compressors start with a frame that decoders skip.
	zstdSkippableMagic = "\x50\x2a\x4d\x18"
	maxZstdWindow      = 128 << 20
)

// input is a source's content, decompressed. Its stored bytes are hashed and
// counted as they pass.
type input struct {
	*bufio.Reader
	stored     *metered
	hash       *xxh3.Hasher
	compressed bool
	closers    []func()
}

func openInput(ctx context.Context, source Source, advance func(int64)) (*input, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	opened, err := source.Open(ctx)
	if err != nil {
		return nil, err
	}
	in := &input{hash: xxh3.New(), closers: []func(){func() { _ = opened.Close() }}}
	in.stored = &metered{ctx: ctx, from: opened, hash: in.hash, advance: advance}
	in.Reader = bufio.NewReader(in.stored)
	if err := in.decompress(); err != nil {
		in.close()
		return nil, err
	}
	return in, nil
}

func (in *input) close() {
	for _, release := range slices.Backward(in.closers) {
		release()
	}
}

func (in *input) startsWith(magic string) bool {
	head, _ := in.Peek(len(magic)) // an error comes again with the next read
	return string(head) == magic
}

func (in *input) decompress() error {
	out := &expanded{stored: in.stored}
	switch {
	case in.startsWith(gzipMagic):
		reader, err := gzip.NewReader(in.Reader)
		if err != nil {
			return out.damaged(err)
		}
		out.from = reader
	case in.startsWith(zstdMagic) || in.startsWith(zstdSkippableMagic):
		reader, err := zstd.NewReader(in.Reader, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZstdWindow), zstd.WithDecoderMaxMemory(maxZstdWindow))
		if err != nil {
			return out.damaged(err)
		}
		in.closers = append(in.closers, reader.Close)
		out.from = reader
	default:
		return nil
	}
	in.Reader, in.compressed = bufio.NewReader(out), true
	return nil
}

// randomAccess reads the input to its end, into a temporary file unless the
// source itself can be read at any offset.
func (in *input) randomAccess() (io.ReaderAt, int64, error) {
	if file, ok := in.stored.from.(*os.File); ok && !in.compressed {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			size, err := io.Copy(io.Discard, in.Reader)
			return file, size, err
		}
	}
	spool, err := os.CreateTemp("", "graphver-input-*")
	if err != nil {
		return nil, 0, fmt.Errorf("make a temporary copy: %w", err)
	}
	in.closers = append(in.closers, func() {
		_ = spool.Close()
		_ = os.Remove(spool.Name())
	})
	size, err := io.Copy(spool, in.Reader)
	return spool, size, err
}

// metered keeps its first error, so that a fault of the source is never taken
// for the end of the file or for damage in it.
type metered struct {
	ctx     context.Context
	from    io.Reader
	hash    io.Writer
	advance func(int64)
	count   int64
	err     error
}

func (m *metered) Read(p []byte) (n int, err error) {
	if m.err == nil {
		m.err = m.ctx.Err()
	}
	if m.err != nil {
		return 0, m.err
	}
	n, m.err = m.from.Read(p)
	_, _ = m.hash.Write(p[:n]) // a hash takes every write
	m.count += int64(n)
	m.advance(int64(n))
	return n, m.err
}

// expanded is a decompressor held to MaxExpanded.
type expanded struct {
	from   io.Reader
	stored *metered
	count  int64
	err    error
}

func (e *expanded) Read(p []byte) (n int, err error) {
	if e.err != nil {
		return 0, e.err
	}
	n, e.err = e.from.Read(p)
	e.count += int64(n)
	switch {
	case e.count > MaxExpanded(e.stored.count):
		e.err = ExpansionFault()
	case e.err != nil && !errors.Is(e.err, io.EOF):
		e.err = e.damaged(e.err)
	}
	return n, e.err
}

func (e *expanded) damaged(err error) error {
	if e.stored.err != nil && !errors.Is(e.stored.err, io.EOF) {
		return e.stored.err
	}
	return Faultf(0, "the compressed file is damaged or cut short: %v", err)
}
