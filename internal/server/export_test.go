package server

// Operations returns the query parameters of each route, by "METHOD path".
func (s *Server) Operations() map[string][]string {
	operations := map[string][]string{}
	for _, r := range s.routes() {
		operations[r.method+" "+r.path] = r.parameters
	}
	return operations
}
