package inorder

import (
	"runtime"
	"sync/atomic"
	"testing"
)

func TestResultsComeInOrderAndWorkStopsWithTheLoop(t *testing.T) {
	var started, ended atomic.Int64
	for i, square := range Map(10_000, func(i int) int {
		started.Add(1)
		defer ended.Add(1)
		runtime.Gosched()
		return i * i
	}) {
		if square != i*i {
			t.Errorf("result %d is %d", i, square)
		}
		if i == 100 {
			break
		}
	}
	if n := started.Load(); n != ended.Load() || n <= 100 || n > int64(100+2*runtime.GOMAXPROCS(0)) {
		t.Errorf("%d jobs started and %d ended", n, ended.Load())
	}
}
