package query

// results is the last sink of a run. It calls one of its two functions.
type results struct {
	run     *Run
	each    func(Value) bool
	bulked  func(Value, int64) bool
	stopped bool
}

func (s *results) Push(t Traverser) bool {
	run := s.run
	s.stopped = s.stopped || !run.Admit(t.Value) || t.Value.parts != nil && !run.contentFits(t.Value) || !run.graphIsSound()
	if s.bulked != nil {
		s.stopped = s.stopped || !s.bulked(t.Value, t.Bulk)
		return !s.stopped
	}
	for left := t.Bulk; left > 0 && !s.stopped; left-- {
		s.stopped = !s.each(t.Value) || !run.Tick()
	}
	return !s.stopped
}

func (s *results) Flush() {}

func (r *Run) graphIsSound() bool {
	if err := r.Graph.Err(); err != nil {
		return r.Fail(err)
	}
	return true
}

// contentFits checks a large result as it will be printed or detached: with the
// content of its elements, where so far it has held only handles.
func (r *Run) contentFits(v Value) bool {
	size := v.Size()
	if size < 4<<10 {
		return true
	}
	for _, element := range v.AppendRefs(nil) {
		size += int64(len(r.Graph.ID(element)) + len(r.Graph.Properties(element).Packed()))
		if !r.Fits(size) || !r.Tick() {
			return false
		}
	}
	return true
}
