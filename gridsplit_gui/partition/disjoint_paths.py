"""Paths from the blackstart nodes that share no node, as the islands' ways out of a tight place must."""

from collections.abc import Collection

from gridsplit_gui.partition.graph import Graph


class DisjointPaths:
    """A flow in which each node carries one unit, from blackstart nodes to `ends`."""

    def __init__(self, graph: Graph, ends: Collection[int]) -> None:
        self._graph, self._roots, self._ends = graph, set(graph.roots), ends
        self._previous: dict[int, int] = {}

    def add(self, root: int) -> set[int]:
        """Give the root a path, rerouting others if need be. If there is none, return the pocket that it is in."""
        previous = self._previous
        # For each node that a path could leave: the node it was reached from, and the node entered on the way.
        came_by: dict[int, tuple[int, int]] = {root: (-1, -1)}
        queue = [root]
        for node in queue:
            # Stepping onto a taken node displaces its path, which must then leave from the node before.
            for entered in (*self._graph.neighbours[node], *([node] if node in previous else [])):
                leaves = previous.get(entered, entered)
                if entered in self._roots or leaves in came_by:
                    continue
                came_by[leaves] = node, entered
                queue.append(leaves)
                if leaves == entered and entered in self._ends:
                    while leaves != root:
                        leaves, entered = came_by[leaves]
                        if leaves == entered:
                            del previous[entered]
                        else:
                            previous[entered] = leaves
                    return set()
        return set(came_by)

    def islands(self) -> dict[int, int]:
        """The island of each node on a path."""
        following = {before: node for node, before in self._previous.items()}
        islands = {}
        for island, node in enumerate(self._graph.roots):
            while node in following:
                node = following[node]
                islands[node] = island
        return islands
