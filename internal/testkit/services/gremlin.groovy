// Runs Gremlin Server with graphs and listeners that tests add as they go, by
// scripts that call addGraph and addListener. What the folder already holds is
// opened at the start, so that it outlives a restart.
import org.apache.tinkerpop.gremlin.server.GremlinServer
import org.apache.tinkerpop.gremlin.server.Settings
import org.apache.tinkerpop.gremlin.structure.util.GraphFactory

def folder = new File(args[0])
def graphs = [:]
def managers = []

def share = {
  managers.each { manager ->
    graphs.each { name, graph ->
      manager.putGraph(name + '_graph', graph)
      manager.putTraversalSource(name, graph.traversal())
    }
  }
}
def addGraph = { name ->
  graphs[name] = GraphFactory.open(new File(folder, name + '.properties').path)
  share()
}
def addListener
addListener = { name ->
  def server = new GremlinServer(Settings.read(new File(folder, name + '.yaml').path))
  managers << server.serverGremlinExecutor.graphManager
  share()
  def engines = server.serverGremlinExecutor.gremlinExecutor.scriptEngineManager
  engines.put('g', graphs.g.traversal())
  engines.put('addGraph', addGraph)
  engines.put('addListener', addListener)
  server.start().join()
}

folder.eachFileMatch(~/.*\.properties/) { addGraph(it.name - '.properties') }
addListener('main')
Thread.sleep(Long.MAX_VALUE)
