package blob

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
)

// Memory is a Store that lasts as long as the process. The zero value is empty.
type Memory struct {
	mu    sync.Mutex
	files map[string][]byte
}

// Create implements Store.
func (m *Memory) Create(_ context.Context, key string, data []byte) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if _, taken := m.files[key]; taken {
		return fmt.Errorf("%s: %w", key, ErrExists)
	}
	if m.files == nil {
		m.files = map[string][]byte{}
	}
	m.files[key] = slices.Clone(data)
	return nil
}

// Get implements Store.
func (m *Memory) Get(_ context.Context, key string) ([]byte, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	data, found := m.files[key]
	if !found {
		return nil, fmt.Errorf("%s: %w", key, ErrNotFound)
	}
	return slices.Clone(data), nil
}

// List implements Store.
func (m *Memory) List(_ context.Context, folder string) ([]string, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.DeleteFunc(slices.Sorted(maps.Keys(m.files)), func(key string) bool { return !strings.HasPrefix(key, folder+"/") }), nil
}

// DeleteAll implements Store.
func (m *Memory) DeleteAll(_ context.Context, folder string) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	maps.DeleteFunc(m.files, func(key string, _ []byte) bool { return strings.HasPrefix(key, folder+"/") })
	return nil
}
