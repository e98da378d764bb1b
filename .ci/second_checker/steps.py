"""The steps, which show that a graph has no cheap tree."""

from . import duals
from .branch import Branch, check_size
from .bridge import bridge
from .cases import check_delete, check_replace
from .errors import require
from .log import Rest
from .parts import part
from .programme import programme
from .prune import prune
from .rows import derive
from .stream import Stream
from .witnesses import check_contract, check_fix

KINDS = [
    "Close",
    "Branch",
    "Renumber",
    "Delete",
    "Replace",
    "Contract",
    "Fix",
    "Ascent",
    "Cuts",
    "Prune",
    "Trust",
    "Bound",
    "Shut",
    "Enter",
    "Derive",
    "Programme",
    "Bridge",
    "Part",
    "Section",
]
LABELS = {name: f"step {kind} {name}" for kind, name in enumerate(KINDS)}
TRUSTABLE = {"Delete", "Replace", "Contract", "Fix", "Bound", "Shut"}


class Steps:
    """Steps of their own: they begin with a branch and an empty stack."""

    def __init__(self, stream: Stream, branch: Branch, depth: int = 1) -> None:
        require(depth <= 100, "steps lie too deep within each other")
        self.stream = stream
        self.depth = depth
        # The last is the present branch.
        self.branches = [branch]

    def check(self) -> None:
        stream, log = self.stream, self.stream.log
        after = []
        while self.branches:
            log.steps += 1
            self.step(trusted=False)
            after.append((stream.position, len(self.branches)))
        log.rests += [Rest(position, stream.position, count) for position, count in after]

    def check_within(self, branch: Branch) -> None:
        Steps(self.stream, branch, self.depth + 1).check()

    def step(self, trusted: bool) -> None:
        stream, start = self.stream, self.stream.position
        kind = KINDS[stream.small(11 if stream.format == 1 else 18)]
        require(not trusted or kind in TRUSTABLE, f"{kind} cannot be trusted")
        with stream.span(LABELS[kind], start):
            require(trusted or kind not in ("Bound", "Shut"), f"{kind} is only allowed after Trust")
            self.perform(kind, trusted)

    def perform(self, kind: str, trusted: bool) -> None:
        stream, branch = self.stream, self.branches[-1]
        graph = branch.graph
        match kind:
            case "Close":
                require(branch.can_close(), "the branch may still have a cheap tree")
                self.branches.pop()
            case "Branch":
                v = stream.vertex(graph)
                self.fork().graph.fix(v)
                graph.delete_vertex(v)
            case "Renumber":
                branch.renumber()
            case "Delete":
                e = stream.edge(graph)
                if not trusted:
                    check_delete(stream, graph, e)
                graph.delete_edge(e)
            case "Replace":
                v = stream.vertex(graph)
                count = stream.items(graph.vertex_indices + graph.edge_indices)
                pairs = [(stream.edge(graph), stream.edge(graph)) for _ in count]
                if not trusted:
                    check_replace(stream, graph, v, pairs)
                branch.replace(v, pairs)
            case "Contract":
                e, v = stream.edge(graph), stream.vertex(graph)
                if not trusted:
                    check_contract(stream, graph, e)
                branch.contract(e, v)
            case "Fix":
                v = stream.vertex(graph)
                if not trusted:
                    check_fix(stream, branch, v)
                graph.fix(v)
            case "Ascent" | "Cuts":
                make = duals.ascent if kind == "Ascent" else duals.cuts
                branch.dual = make(stream, graph, branch.rows)
                branch.bound = max(branch.bound, branch.dual.bound)
            case "Prune":
                prune(stream, branch)
            case "Trust":
                name = stream.raw(stream.small(200))
                require(bool(name), "a component has no name")
                self.step(trusted=True)
                stream.log.trusted[name.decode(errors="replace")] += 1
            case "Bound":
                branch.bound = max(branch.bound, stream.number())
            case "Shut":
                graph.close(stream.index(range(2 * graph.edge_indices)))
            case "Enter":
                self.enter(stream.arc(graph))
            case "Derive":
                branch.rows.append(derive(stream, graph, branch.rows))
                check_size([branch])
            case "Programme":
                programme(stream, branch).apply(stream, branch)
            case "Bridge":
                bridge(stream, graph).apply(stream, branch)
            case "Part":
                part(stream, branch, self.check_within).apply(stream, branch)
            case "Section":
                self.section()

    def fork(self) -> Branch:
        """Puts a copy of the present branch on the stack."""
        present = self.branches[-1]
        present.dual = None
        self.branches.insert(-1, present.copy())
        check_size(self.branches[:-1])
        return self.branches[-2]

    def enter(self, arc: int) -> None:
        graph, entered = self.branches[-1].graph, self.fork().graph
        head = graph.head(arc)
        for _, other in graph.arcs_into(head):
            if other != arc:
                entered.close(other)
        entered.fix(head)
        graph.close(arc)

    def section(self) -> None:
        stream = self.stream
        end = stream.number() + stream.position
        require(end <= stream.end, "a Section is longer than what holds it")
        outer_end, stream.end = stream.end, end
        branch = self.branches.pop()
        branch.dual = None
        self.check_within(branch)
        require(stream.position == end, "a Section has bytes after its last step")
        stream.end = outer_end
