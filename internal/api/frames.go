package api

import (
	"encoding/binary"
	"errors"
)

// AppendFrame appends one reply frame to an answer of PathGremlinMessage.
func AppendFrame(dst, frame []byte) []byte {
	return append(binary.BigEndian.AppendUint32(dst, uint32(len(frame))), frame...)
}

// EachFrame calls send with each frame of an answer of PathGremlinMessage.
func EachFrame(answer []byte, send func(frame []byte) error) error {
	for len(answer) > 0 {
		if len(answer) < 4 || int64(binary.BigEndian.Uint32(answer)) > int64(len(answer)-4) {
			return errors.New("a reply frame is cut short")
		}
		end := 4 + int(binary.BigEndian.Uint32(answer))
		if err := send(answer[4:end]); err != nil {
			return err
		}
		answer = answer[end:]
	}
	return nil
}
