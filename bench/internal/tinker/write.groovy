// Applies the lines of input: a version, and then rows of a batch. Vertices and
// edges have created and expired; a node's earlier states are vertices of their own.
def lines = input.split('\n')
int version = lines[0] as int, live = Integer.MAX_VALUE
def graph = g.getGraph()
def vertex = { id -> graph.vertices(id).next() }

for (int i = 1; i < lines.length; i++) {
  String[] cells = lines[i].split(',')
  String op = cells[1]
  if (cells[0] == 'edge') {
    def from = vertex(cells[2])
    if (op != 'added') {
      from.edges(Direction.OUT).find { it.inVertex().id() == cells[3] && it.value('expired') == live }.property('expired', version)
    }
    if (op != 'removed') {
      from.addEdge('knows', vertex(cells[3]), 'weight', cells[4] as double, 'created', version, 'expired', live)
    }
  } else if (op == 'removed') {
    vertex(cells[2]).property('expired', version)
  } else {
    def node = op == 'added' ? graph.addVertex(T.id, cells[2], T.label, 'person', 'expired', live) : vertex(cells[2])
    if (op == 'updated') {
      def earlier = graph.addVertex(T.id, cells[2] + '@' + version, T.label, 'earlier')
      node.properties().each { earlier.property(it.key(), it.key() == 'expired' ? version : it.value()) }
    }
    node.property('name', cells[3])
    node.property('city', cells[4])
    node.property('age', cells[5] as long)
    node.property('score', cells[6] as double)
    node.property('created', version)
  }
}
[]
