// Package inorder does work on every core for a consumer that needs it in order.
package inorder

import (
	"iter"
	"runtime"
	"sync"
)

// Map yields work(0) to work(n-1). Only a few results are made ahead of the one
// being used, and no work is still running when the loop has ended.
func Map[T any](n int, work func(i int) T) iter.Seq2[int, T] {
	return func(yield func(int, T) bool) {
		var running sync.WaitGroup
		defer running.Wait()
		results := make([]chan T, n)
		ahead, started := 2*runtime.GOMAXPROCS(0), 0
		for i := range n {
			for ; started < min(i+ahead, n); started++ {
				job, result := started, make(chan T, 1)
				results[job] = result
				running.Go(func() { result <- work(job) })
			}
			if !yield(i, <-results[i]) {
				return
			}
		}
	}
}
